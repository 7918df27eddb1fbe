package dev.marketloop.models.shares.economics;

import dev.marketloop.demand.Agents;
import dev.marketloop.demand.ChoiceProbabilities;
import dev.marketloop.demand.LogitDemand;
import dev.marketloop.demand.Nests;
import dev.marketloop.demand.ShareInversion;
import dev.marketloop.demand.Utilities;
import dev.marketloop.input.Decimals;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.models.shares.data.PriceTerms;
import dev.marketloop.models.shares.data.SharesMarket;
import dev.marketloop.models.shares.data.SharesProducts;
import dev.marketloop.models.shares.data.SharesTerms;
import dev.marketloop.models.shares.data.Taste;
import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.linalg.Lanes;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Consumers' tastes at given parameters, but for δ, which the shares settle. Threads can share it. */
public final class Preferences {
    private final SharesTerms terms;
    private final PriceTerms priceTerms;
    private final double[] theta;
    private final double[] rho;

    /** Mean utility's coefficients of the price and of the columns that follow it. */
    private final Map<String, Double> means = new HashMap<>();

    /** By column, its tastes. */
    private final Map<String, List<Integer>> groups = new LinkedHashMap<>();

    private Preferences(SharesTerms terms, PriceTerms priceTerms, ToDoubleFunction<String> values) {
        this.terms = terms;
        this.priceTerms = priceTerms;
        theta = terms.tastes().stream().map(Taste::name).mapToDouble(values).toArray();
        rho = terms.rhos().stream().mapToDouble(values).toArray();
        for (String column : terms.meanColumns()) {
            if (column.equals(SharesTerms.PRICE) || priceTerms.columns.contains(column)) {
                means.put(column, values.applyAsDouble(SharesTerms.UTILITY + column));
            }
        }
        for (int t = 0; t < theta.length; t++) {
            groups.computeIfAbsent(terms.tastes().get(t).column(), column -> new ArrayList<>())
                    .add(t);
        }
    }

    /** From the values of all the parameters, with correlated tastes as their root. */
    public static Preferences at(SharesProducts products, double[] values) {
        List<String> names = products.terms.names();
        return new Preferences(products.terms, products.priceTerms, name -> values[names.indexOf(name)]);
    }

    /** From parameters as users see them. */
    public static Preferences of(SharesTerms terms, PriceTerms priceTerms, Parameters parameters) {
        for (String name : terms.rhos()) {
            if (parameters.get(name) >= 1) {
                throw new Failure(name + " is " + Decimals.rounded(parameters.get(name), 4)
                        + ", and at 1 or more there is no demand system. Try other nests or instruments.");
            }
        }
        return new Preferences(terms, priceTerms, withRoot(terms, parameters)::get);
    }

    /** These parameters with the root in place of any spreads and correlations. */
    public static Parameters withRoot(SharesTerms terms, Parameters parameters) {
        List<String> names = terms.tastes().stream().map(Taste::name).toList();
        return !terms.tasteTerms().correlated()
                ? parameters
                : parameters.at(
                        names,
                        new Correlations(terms.tasteTerms(), 0)
                                .root(parameters.get(names))
                                .orElseThrow(() -> new Failure(
                                        "no distribution of tastes has these correlations. Give smaller ones.")));
    }

    /** Mean utility's coefficient of the price, or of a column that follows it. */
    public double mean(String column) {
        return means.getOrDefault(column, 0.0);
    }

    /** What each agent's own taste adds to mean utility's coefficient of a column. */
    private double[] own(String column, Agents agents) {
        double[] sum = new double[agents.size()];
        for (int t : groups.getOrDefault(column, List.of())) {
            Lanes.addRow(sum, theta[t], agents.traits()[t]);
        }
        int sign = terms.tasteTerms().sign(column);
        for (int i = 0; sign != 0 && i < sum.length; i++) {
            sum[i] = sign * Portable.exp(sum[i]);
        }
        return sum;
    }

    /** The derivative of the agents' coefficient in one of its tastes. */
    public double[] derivative(int taste, Agents agents) {
        String column = terms.tastes().get(taste).column();
        if (terms.tasteTerms().sign(column) == 0) {
            return agents.traits()[taste];
        }
        double[] derivative = own(column, agents);
        Lanes.multiply(derivative, derivative, agents.traits()[taste]);
        return derivative;
    }

    /** What the agents' own tastes add to δ. */
    public Utilities deviations(SharesMarket market) {
        Utilities mu = Utilities.NONE;
        for (Map.Entry<String, List<Integer>> group : groups.entrySet()) {
            mu = mu.plus(Utilities.of(market.columns()[group.getValue().get(0)], own(group.getKey(), market.agents())));
        }
        return mu;
    }

    public Nests nests(SharesMarket market) {
        if (rho.length == 0) {
            return Nests.none(market.size());
        }
        List<Integer> present = Arrays.stream(market.nests()).distinct().boxed().toList();
        return new Nests(Arrays.stream(market.nests()).map(present::indexOf).toArray(), byNest(market, rho));
    }

    /** For each of a market's nests, the entry of its ρ among these. */
    public double[] byNest(SharesMarket market, double[] byRho) {
        return byRho.length == 0
                ? new double[1]
                : Arrays.stream(market.nests())
                        .distinct()
                        .mapToDouble(nest -> byRho[terms.eachNest() ? nest : 0])
                        .toArray();
    }

    /** The probabilities at this δ. */
    public ChoiceProbabilities at(SharesMarket market, double[] delta) {
        return new ChoiceProbabilities(market.agents().weights(), deviations(market), nests(market), delta);
    }

    /** Those that give the data's shares, from a {@code guess} at δ or else from the logit's. Empty if none are found. */
    public Optional<ChoiceProbabilities> fitted(
            SharesProducts products, SharesMarket market, double @Nullable [] guess) {
        Nests nests = nests(market);
        double[] plain = Matrices.pick(products.logOdds, market.rows());
        for (int j = 0; j < plain.length; j++) {
            plain[j] -= nests.rho()[nests.nestOf()[j]] * products.logWithin[market.rows()[j]];
        }
        if (theta.length == 0) {
            return Optional.of(at(market, plain));
        }
        ShareInversion inversion = new ShareInversion(
                market.agents().weights(), deviations(market), nests, Matrices.pick(products.shares, market.rows()));
        return Optional.ofNullable(guess).flatMap(inversion::from).or(() -> inversion.fromLogit(plain));
    }

    /** Demand at any prices, given the probabilities at the market's own. */
    public SharesDemand demand(SharesMarket market, ChoiceProbabilities base) {
        return new SharesDemand(
                market,
                new LogitDemand(
                        base,
                        priceTerms.response(
                                market,
                                column -> Matrices.plus(
                                        own(column, market.agents()),
                                        1,
                                        Utilities.constant(market.agents().size(), mean(column))))));
    }
}
