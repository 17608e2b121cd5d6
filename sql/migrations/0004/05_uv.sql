alter table sites add column uv_albedo double[];
alter table radiation add column uv_295_385_w_m2 double;
