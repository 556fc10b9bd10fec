function mpc = falling_offer
% gen1's first 50 MW cost 40 $/MWh and the rest 5 $/MWh, so it is worth running only because its
% line carries 90 MW: 2200 $/h, and 1800 $/h for gen2. Without the line it gives 150 MW.
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0; 2 1 150 0 0];
mpc.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 200 0];
mpc.branch = [1 2 0 0.1 0 90 0 0 0 0 1];
mpc.gencost = [
	1	0	0	3	0	0	50	2000	200	2750;
	2	0	0	2	30	0	0	0	0	0;
];
