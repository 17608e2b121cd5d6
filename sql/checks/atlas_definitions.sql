-- The key is unique, and never NULL.
from grain_violations('internal.atlas_definitions', 'atlas');

-- Each atlas has a definition, and each definition an atlas.
from internal.atlas_definitions
full join atlases using (atlas)
where definition is null or source is null;
