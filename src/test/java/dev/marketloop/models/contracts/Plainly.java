package dev.marketloop.models.contracts;

import dev.marketloop.models.contracts.data.OfferGrid;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.models.contracts.economics.Offers;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** The model's page, word for word: every holding weighs every offer. */
final class Plainly {
    private static final int OUTSIDE = -1;

    final double[] share;
    final double[] signings;
    final double[] churn;
    final double[] etfRevenue;
    final double surplus;

    private final Offers offers;
    private final OfferGrid grid;
    private final ConsumerType taste;
    private final List<Map<Integer, Double>> values = new ArrayList<>();

    record Choice(int to, double value, double etf) {}

    Plainly(Offers offers, ConsumerType taste) {
        this.offers = offers;
        this.taste = taste;
        grid = offers.grid();
        IntStream.rangeClosed(0, grid.ticks).forEach(t -> values.add(new HashMap<>()));
        for (int t = grid.ticks - 1; t >= 0; t--) {
            for (int held = OUTSIDE; held < grid.start[t]; held++) {
                values.get(t)
                        .put(
                                held,
                                Math.log(choices(t, held).stream()
                                        .mapToDouble(choice -> Math.exp(choice.value()))
                                        .sum()));
            }
        }
        surplus = values.get(grid.first).get(OUTSIDE) / taste.alpha();
        share = new double[grid.start[grid.played]];
        signings = share.clone();
        churn = new double[grid.played];
        etfRevenue = new double[grid.played];
        Map<Integer, Double> mass = Map.of(OUTSIDE, 1.0);
        for (int t = 0; t < grid.played; t++) {
            Map<Integer, Double> next = new HashMap<>();
            for (int held : mass.keySet()) {
                for (Choice choice : choices(t, held)) {
                    double moving = mass.get(held)
                            * Math.exp(choice.value() - values.get(t).get(held));
                    next.merge(choice.to(), moving, Double::sum);
                    etfRevenue[t] += moving * choice.etf();
                    churn[t] += held != OUTSIDE && carrier(held) != carrier(choice.to())
                            ? moving / (1 - mass.get(OUTSIDE))
                            : 0;
                    if (choice.to() != OUTSIDE) {
                        share[grid.start[t] + product(choice.to())] += moving;
                    }
                    if (choice.to() >= grid.start[t]) {
                        signings[choice.to()] += moving;
                    }
                }
            }
            mass = next;
        }
    }

    /** A consumer who draws a Gumbel shock for every option and takes the best. */
    int choose(int t, int held, SplittableRandom random, Map<Long, List<Choice>> known) {
        int best = OUTSIDE;
        double highest = Double.NEGATIVE_INFINITY;
        for (Choice choice : known.computeIfAbsent(100_000L * t + held, key -> choices(t, held))) {
            double utility = choice.value() - Math.log(-Math.log(random.nextDouble()));
            best = utility > highest ? choice.to() : best;
            highest = Math.max(highest, utility);
        }
        return best;
    }

    private List<Choice> choices(int t, int held) {
        List<Choice> choices = new ArrayList<>(List.of(new Choice(held, flow(t, held) + later(t, held), 0)));
        int age = held == OUTSIDE ? Integer.MAX_VALUE : t - signed(held);
        double owed = age < offers.terms().term()
                ? offers.etf()[held] * offers.terms().schedule()[age - 1]
                : 0;
        choices.add(new Choice(OUTSIDE, -taste.alpha() * owed + later(t, OUTSIDE), owed));
        for (int to = grid.start[t]; to < grid.start[t + 1]; to++) {
            double etf = offers.rental() && carrier(to) == carrier(held) ? 0 : owed;
            choices.add(new Choice(to, flow(t, to) - taste.alpha() * (offers.handset()[to] + etf) + later(t, to), etf));
        }
        return choices;
    }

    private double flow(int t, int held) {
        return held == OUTSIDE
                ? 0
                : offers.delta()[grid.start[t] + product(held)] + taste.shift() - taste.alpha() * offers.fee()[held];
    }

    private double later(int t, int held) {
        return offers.terms().discount() * values.get(t + 1).getOrDefault(held, 0.0);
    }

    private int signed(int cell) {
        return IntStream.range(0, grid.ticks)
                .filter(t -> cell < grid.start[t + 1])
                .findFirst()
                .orElseThrow();
    }

    int product(int cell) {
        return cell - grid.start[signed(cell)];
    }

    private int carrier(int cell) {
        return cell == OUTSIDE ? OUTSIDE : grid.carrier[product(cell)];
    }
}
