function mpc = short_island
% Bus 73 is an island with 50 MW of load and 20 MW of supply.
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0; 2 1 100 0 0; 73 1 50 0 0];
mpc.gen = [1 0 0 0 0 1 100 1 200 0; 73 0 0 0 0 1 100 1 20 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
