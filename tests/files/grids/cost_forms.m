function mpc = cost_forms
% The triangle, with constants of 100 and 7 $/h. gen1's points stop short of both its limits, bulge by
% a rounding error and are padded. gen2 has leading zeros. The last two rows are reactive costs.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	2	1	0	0	0	0	1	1	0	230	1	1.1	0.9;
	3	1	150	0	0	0	1	1	0	230	1	1.1	0.9;
];
mpc.gen = [
	1	0	0	0	0	1	100	1	200	0;
	2	0	0	0	0	1	100	1	200	0;
];
mpc.branch = [
	1	2	0	0.1	0	0	0	0	0	0	1	-360	360;
	1	3	0	0.1	0	80	0	0	0	0	1	-360	360;
	2	3	0	0.1	0	0	0	0	0	0	1	-360	360;
];
mpc.gencost = [
	1	500	50	3	20	300	30	400.00002	40	500	0	0;
	2	500	50	5	0	0	0	30	7	0	0	0;
	2	0	0	2	1000	1000	0	0	0	0	0	0;
	2	0	0	2	1000	1000	0	0	0	0	0	0;
];
