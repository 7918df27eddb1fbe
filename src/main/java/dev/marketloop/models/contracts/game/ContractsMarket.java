package dev.marketloop.models.contracts.game;

import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.models.contracts.economics.ConsumerValues;
import dev.marketloop.models.contracts.economics.DynamicSupply;
import dev.marketloop.models.contracts.economics.Flows;
import dev.marketloop.models.contracts.economics.Holdings;
import dev.marketloop.models.contracts.economics.Offers;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One market in play: the path of offers that all foresee, each type's plans, and who holds what. */
public final class ContractsMarket {
    /** A consumer holds a cell plus one, or this. */
    static final int OUTSIDE = 0;

    public final int number;
    public final double[] delta;
    public final double[] fee;
    public final double[] handset;
    public final double[] etf;
    public final double[] cost;
    /** The fees that the carriers have posted in this tick. */
    final double[] posted;
    /** By type and holding, the consumers. */
    final int[][] counts;

    public List<ConsumerType> tastes;
    public List<ConsumerValues> plans = List.of();
    /** Whether the carriers have yet to respond to the start, or to an unforeseen intervention. */
    boolean surprised = true;
    /** The tick in play, as {@link OfferGrid} counts them. */
    int now;

    private final ContractsEconomy economy;
    private final double[] handsetCost;
    private final int[][] opening;
    /** By cell, those who left it in this tick. */
    private final int[] left;

    private int lost;

    public ContractsMarket(ContractsEconomy economy, int number, Parameters parameters) {
        this.economy = economy;
        this.number = number;
        delta = economy.delta(number, parameters);
        fee = economy.fee(number);
        handset = economy.handsetPrice(number);
        etf = economy.etf();
        cost = economy.cost(number);
        handsetCost = economy.handsetCost(number);
        posted = new double[economy.products];
        tastes = ConsumerType.all(economy.terms, parameters);
        left = new int[economy.grid.start[economy.grid.played]];
        counts = new int[tastes.size()][left.length + 1];
        opening = new int[tastes.size()][left.length + 1];
    }

    /** Plans are made in the first tick, and again after a surprise. */
    public void open(int tick) {
        now = economy.grid.first + tick - 1;
        int from = tick == 1 ? 0 : now;
        if (surprised && economy.equilibrium) {
            List<Holdings> holdings = Arrays.stream(counts)
                    .map(type -> tick == 1 ? Holdings.NOBODY : holdings(type))
                    .toList();
            List<Flows> found = DynamicSupply.equilibrium(fee, cost, fees -> {
                        Offers offers = offers(fees);
                        return IntStream.range(0, tastes.size())
                                .mapToObj(type -> new Flows(
                                        new ConsumerValues(offers, tastes.get(type), from, true), holdings.get(type)))
                                .toList();
                    })
                    .orElseThrow(
                            () -> new Failure(
                                    "no equilibrium of fees was found. Use 'pricing: posted', or lower utility.const or the etf."));
            System.arraycopy(economy.grid.gather(found.get(0).plans.offers.fee()), 0, fee, 0, fee.length);
        }
        if (surprised || plans.isEmpty()) {
            Offers offers = offers(fee);
            plans = tastes.stream()
                    .map(taste -> new ConsumerValues(offers, taste, from, false))
                    .toList();
        }
        surprised = false;
        Stream.of(counts, opening).flatMap(Arrays::stream).forEach(type -> Arrays.fill(type, 0));
        Arrays.fill(left, 0);
        lost = 0;
    }

    private Offers offers(double[] fees) {
        return Offers.of(economy.terms, economy.grid, delta, fees, handset, etf);
    }

    private Holdings holdings(int[] type) {
        double all = Arrays.stream(type).sum();
        return new Holdings(
                IntStream.range(0, economy.grid.start[now])
                        .mapToDouble(cell -> type[cell + 1] / all)
                        .toArray(),
                type[OUTSIDE] / all);
    }

    /** Records one consumer's tick. */
    void record(int type, int before, int after) {
        opening[type][before]++;
        counts[type][after]++;
        if (before != after && before != OUTSIDE) {
            left[before - 1]++;
            lost += after == OUTSIDE || carrier(before) != carrier(after) ? 1 : 0;
        }
    }

    private int carrier(int holding) {
        return (holding - 1) % economy.products / economy.handsets;
    }

    /** One type's holders of each product. */
    int[] holders(int type) {
        int[] holders = new int[economy.products];
        for (int cell = 0; cell < economy.grid.start[now + 1]; cell++) {
            holders[cell % holders.length] += counts[type][cell + 1];
        }
        return holders;
    }

    /** In the description's order. A tick's utility, its shock included, is the value before the choice less what is left after it. */
    public double[] outcomes() {
        Offers offers = plans.get(0).offers;
        double discount = economy.terms.discount();
        double[] costs = economy.grid.spread(cost);
        double holders = 0;
        double began = 0;
        double fees = 0;
        double margins = 0;
        double penalties = 0;
        double handsets = 0;
        double surplus = 0;
        for (int type = 0; type < counts.length; type++) {
            ConsumerValues own = plans.get(type);
            double utility = opening[type][OUTSIDE] * own.valueOutside(now)
                    - discount * counts[type][OUTSIDE] * own.valueOutside(now + 1);
            for (int cell = 0; cell < economy.grid.start[now + 1]; cell++) {
                int signed = cell / economy.products;
                int before = opening[type][cell + 1];
                int after = counts[type][cell + 1];
                utility += before == 0 ? 0 : before * own.value(now, signed, cell % economy.products);
                utility -= after == 0 ? 0 : discount * after * own.value(now + 1, signed, cell % economy.products);
                began += before;
                holders += after;
                fees += after * offers.fee()[cell];
                margins += after * (offers.fee()[cell] - costs[cell]);
            }
            for (int j = 0, at = (now - economy.grid.first) * economy.products; j < economy.products; j++, at++) {
                handsets += counts[type][economy.grid.start[now] + j + 1] * (handset[at] - handsetCost[at]);
            }
            surplus += utility / own.taste.alpha();
        }
        for (int cell = 0; cell < economy.grid.start[now]; cell++) {
            penalties += left[cell] * offers.etf()[cell] * offers.owed(now - cell / economy.products);
        }
        double all = economy.consumers;
        return new double[] {
            holders / all,
            began == 0 ? 0 : lost / began,
            fees / holders,
            penalties / all,
            margins / all,
            surplus / all,
            handsets / all,
            (margins + handsets + penalties) / all
        };
    }
}
