-- The key is unique, and never NULL.
from grain_violations('clock_checks', 'site, dataset');

-- Its dataset exists.
from clock_checks anti join internal.datasets using (site, dataset);

-- An offset rests on evidence.
from clock_checks where (offset_min is null) != (evidence is null) or offset_error_min < 0;

-- A shift is among the dataset's corrections.
from clock_checks
anti join (select site, dataset, shift_min as clock_shift_min from clock_corrections)
    using (site, dataset, clock_shift_min)
where clock_shift_min != 0;
