function mpc = loop
% Skipping the loop would leave half the load.
mpc.baseMVA = 100;
mpc.bus = [1 3 75 0 0];
mpc.gen = [1 0 0 0 0 1 100 1 200 0];
mpc.branch = [];
mpc.gencost = [2 0 0 2 10 0];
for k = 1:size(mpc.bus, 1)
    mpc.bus(k, 3) = 2 * mpc.bus(k, 3);
end
