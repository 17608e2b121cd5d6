-- The key is unique, and never NULL.
from grain_violations('periods', 'period');

-- The periods of each kind hold every month once.
select kind from periods group by kind having list_sort(flatten(list(months))) != range(1, 13);

-- A month's place in the order is its number.
from periods where kind = 'month' and months != [sort_order];
