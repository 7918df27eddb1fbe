package dev.marketloop.models.contracts.economics;

import dev.marketloop.econometrics.gmm.GmmFailure;
import dev.marketloop.input.Decimals;
import dev.marketloop.input.Spelling;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.numeric.Workers;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** Every market's offers, and the δ that gives their shares. */
public final class DynamicDemand {
    /** The shares could not be reproduced. The message says where. */
    public static final class NotInverted extends Exception {
        public NotInverted(String message) {
            super(message);
        }

        public GmmFailure asFailure() {
            return GmmFailure.notConverged(String.valueOf(getMessage()));
        }
    }

    public final ContractsProducts products;
    /** By market, with a δ of 0. */
    private final List<Offers> priced;

    public DynamicDemand(ContractsProducts products) {
        this.products = products;
        priced = offers(products.fee, products.handset, products.etf);
    }

    /** Each market's offers at these prices by row, with a δ of 0. */
    public List<Offers> offers(double[] fee, double[] handset, double[] etf) {
        return products.markets.stream()
                .map(market -> Offers.of(
                        products.terms,
                        market.grid(),
                        new double[market.rows().length],
                        market.own(fee),
                        market.own(handset),
                        market.own(etf)))
                .toList();
    }

    /** One market's offers at this δ by row. */
    public Offers at(int m, double[] delta) {
        return priced.get(m).withDelta(forecast(m, delta).path());
    }

    /** δ by row. */
    public double[] invert(List<ConsumerType> tastes, double[] shares, double @Nullable [] start, Workers workers)
            throws NotInverted {
        List<DynamicInversion> found = workers.map(priced.size(), m -> {
            ContractsProducts.Market market = products.markets.get(m);
            double[] own = market.own(shares);
            return DynamicInversion.of(
                    priced.get(m),
                    tastes,
                    own,
                    start == null ? DynamicInversion.guess(priced.get(m), tastes, own) : market.own(start));
        });
        for (int m = 0; m < found.size(); m++) {
            DynamicInversion inversion = found.get(m);
            if (!inversion.solved()) {
                throw new NotInverted("at a utility.price of "
                        + Decimals.rounded(-tastes.get(0).alpha(), 4)
                        + " no δ was found that gives the shares: that of "
                        + products.name(products.markets.get(m).rows()[inversion.worst()])
                        + (Double.isFinite(inversion.gap())
                                ? " stays off by " + Decimals.rounded(inversion.gap(), 2) + " in its logarithm"
                                : " is not finite")
                        + ". Check that row, and that fees and utility.price are in matching units");
            }
        }
        return products.byRow(found.stream().map(DynamicInversion::delta).toList());
    }

    /** δ to about three digits, from a nearby start. */
    public Optional<double[]> roughly(List<ConsumerType> tastes, double[] shares, double[] start, Workers workers) {
        List<DynamicInversion> found = workers.map(
                priced.size(),
                m -> DynamicInversion.search(
                        priced.get(m),
                        tastes,
                        products.markets.get(m).own(shares),
                        products.markets.get(m).own(start),
                        DynamicInversion.ROUGH));
        return found.stream().allMatch(one -> one.gap() <= DynamicInversion.ROUGH)
                ? Optional.of(products.byRow(
                        found.stream().map(DynamicInversion::delta).toList()))
                : Optional.empty();
    }

    /** Refuses prices whose forecasts never settle. */
    void checkPrices() {
        checkSlopes("fee", products.fee);
        checkSlopes("handset_price", products.handset);
    }

    public void checkSlopes(String variable, double[] byRow) {
        explosive(variable, byRow).ifPresent(cause -> {
            throw products.terms.setting().get("future").refuse(cause, "Use 'future: constant'");
        });
    }

    /** Where a variable's AR(1) slope is outside (−1, 1), if anywhere. */
    public Optional<String> explosive(String variable, double[] byRow) {
        for (int m = 0; m < priced.size() && products.terms.horizon() > 0; m++) {
            Forecast forecast = forecast(m, byRow);
            OptionalInt carrier = forecast.explosive();
            if (carrier.isPresent()) {
                ContractsProducts.Market market = products.markets.get(m);
                return Optional.of("the AR(1) of " + variable + " for carrier "
                        + Spelling.quote(market.carriers().get(carrier.getAsInt())) + " in market "
                        + Spelling.printable(market.name()) + " has a slope of "
                        + Decimals.rounded(forecast.slopes()[carrier.getAsInt()], 4)
                        + ", so its forecast never settles");
            }
        }
        return Optional.empty();
    }

    private Forecast forecast(int m, double[] byRow) {
        ContractsProducts.Market market = products.markets.get(m);
        return Forecast.of(market.grid(), market.own(byRow), products.terms.ar1());
    }
}
