create temp macro uv_from_ghi(ghi, clearness) as _uv_from_ghi(ghi::double, clearness::double);
