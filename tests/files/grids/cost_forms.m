function mpc = cost_forms
% One bus without branches. gen1's points lie on 100 + 10 P, stop short of both its limits, bulge by
% a rounding error and are padded. gen2 costs 7 + 30 P, with leading zeros. The last two rows are
% reactive costs. gen1 gives 90 MW for 1000 $/h, and gen2 60 MW for 1807 $/h.
mpc.baseMVA = 100;
mpc.bus = [1 3 150 0 0];
mpc.gen = [1 0 0 0 0 1 100 1 90 0; 1 0 0 0 0 1 100 1 200 0];
mpc.branch = [];
mpc.gencost = [
	1	500	50	3	20	300	30	400.00002	40	500	0	0;
	2	500	50	5	0	0	0	30	7	0	0	0;
	2	0	0	2	1000	1000	0	0	0	0	0	0;
	2	0	0	2	1000	1000	0	0	0	0	0	0;
];
