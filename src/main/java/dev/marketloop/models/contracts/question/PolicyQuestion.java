package dev.marketloop.models.contracts.question;

import static dev.marketloop.model.Unit.MONEY;
import static dev.marketloop.model.Unit.MONEY_PER_TICK;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.input.Decimals;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Exhibit;
import dev.marketloop.model.Failure;
import dev.marketloop.model.Parameters;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.Progress;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Unit;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.contracts.data.ContractsProducts;
import dev.marketloop.models.contracts.data.ContractsTerms;
import dev.marketloop.models.contracts.economics.Baseline;
import dev.marketloop.models.contracts.economics.Conduct;
import dev.marketloop.models.contracts.economics.ConsumerType;
import dev.marketloop.models.contracts.economics.ConsumerValues;
import dev.marketloop.models.contracts.economics.DynamicSupply;
import dev.marketloop.models.contracts.economics.Flows;
import dev.marketloop.models.contracts.economics.Offers;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.solve.Roots;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The question {@code policy}: the data's markets under other contract terms, with δ as it was. */
public final class PolicyQuestion implements RowsQuestion {
    private final ContractsTerms terms;
    private final double etf;
    private final boolean subsidy;
    private final boolean rental;
    private final boolean equilibrium;
    private final OfferedFees offered;

    /** The answer at one point, without and with its list of fees. */
    private record Outcome(Value.Fields summary, double[] fees, List<String> warnings) {}

    public PolicyQuestion(ContractsTerms terms, Setting keys) {
        this.terms = terms;
        etf = keys.get("etf").nonNegative(1);
        subsidy = keys.get("subsidy").flag(true);
        rental = keys.get("rental").flag(false);
        equilibrium = keys.get("fees").choice("fixed", "equilibrium").equals("equilibrium");
        offered = new OfferedFees(keys, equilibrium);
    }

    @Override
    public ContractsTerms terms() {
        return terms;
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        Baseline baseline = new Baseline(terms, inquiry);
        ContractsProducts products = baseline.products;
        offered.check(products);
        double[] rent = rental ? products.role("rent") : new double[products.fee.length];
        double[] fee = Matrices.plus(products.fee, 1, rent);
        double[] handset = rental ? new double[fee.length] : subsidy ? products.handset : products.role("list_price");
        baseline.demand.checkSlopes("fee plus rent", fee);
        baseline.demand.checkSlopes("list_price", handset);
        List<Offers> changed = baseline.demand.offers(fee, handset, Matrices.times(etf, products.etf));
        Outcome central = outcome(baseline, changed, rent, inquiry.parameters(), inquiry);
        Answer answer = Intervals.smooth(
                inquiry,
                terms.nonlinear(),
                parameters -> (parameters.equals(inquiry.parameters())
                                ? central
                                : outcome(baseline, changed, rent, parameters, inquiry))
                        .summary());
        Value.Fields value = !equilibrium
                ? central.summary()
                : central.summary()
                        .with(
                                "changed",
                                ((Value.Fields) central.summary().at("changed"))
                                        .with("fees", products.listed(central.fees())));
        List<String> notes = new ArrayList<>(
                List.of("Amounts are per consumer. Surplus and profits are discounted sums; the rest are means over"
                        + " the data's ticks."));
        products.handsetCost()
                .ifPresent(role -> notes.add("A handset that is sold costs its carrier its " + role + "."
                        + (rental ? " One that is rented costs just the rent." : "")));
        return new Answer(value, answer.intervals(), notes, central.warnings())
                .withWarnings(
                        products.handsetCost().isPresent() || Matrices.largest(products.handset) == 0
                                ? List.of()
                                : List.of(
                                        "Handsets are taken to be sold at cost, so total_profit leaves out any subsidy. Add the column handset_cost or list_price."))
                .withWarnings(baseline.warnings(inquiry));
    }

    private Outcome outcome(
            Baseline baseline, List<Offers> prices, double[] rent, Parameters parameters, Inquiry inquiry) {
        inquiry.progress().report(0);
        ContractsProducts products = baseline.products;
        Workers workers = inquiry.workers();
        List<ConsumerType> tastes = ConsumerType.all(terms, parameters);
        double[] delta = baseline.delta(parameters);
        List<String> warnings = new ArrayList<>();
        double[] costs = costs(baseline, parameters, delta, warnings);
        double[] newCosts = Matrices.plus(costs, 1, rent);
        int markets = prices.size();
        List<Offers> before = workers.map(markets, m -> baseline.demand.at(m, delta));
        List<Offers> changed = workers.map(
                markets, m -> prices.get(m).withDelta(before.get(m).delta()).rented(rental));
        List<Offers> after = !equilibrium
                ? changed
                : workers.map(
                        markets,
                        m -> repriced(
                                products.markets.get(m),
                                changed.get(m),
                                tastes,
                                newCosts,
                                Conduct.USUAL,
                                inquiry.progress()));
        double[] handsetCosts = products.handsetCost().map(products::role).orElse(products.handset);
        PolicyOutcomes without = PolicyOutcomes.of(products, before, tastes, costs, handsetCosts, workers);
        // A rented handset's cost is the rent, which the new costs hold already.
        PolicyOutcomes with = PolicyOutcomes.of(
                products, after, tastes, newCosts, rental ? new double[costs.length] : handsetCosts, workers);
        double rise = offsettingRise(changed, tastes, without.surplus(), workers);
        if (Double.isNaN(rise)) {
            warnings.add(
                    "No change in fees would give consumers their baseline surplus: even free service would not make"
                            + " up the loss.");
        }
        double[] fees = fees(products, after);
        double[] alternative = !offered.compares()
                ? null
                : fees(products, workers.map(markets, m -> {
                    ContractsProducts.Market market = products.markets.get(m);
                    return repriced(
                            market, after.get(m), tastes, newCosts, offered.conduct(market), inquiry.progress());
                }));
        Value.Fields summary = Value.fields()
                .with("baseline", without.toValue())
                .with("changed", with.toValue())
                .with("difference", with.less(without))
                .with("offsetting_fee_rise", rise)
                .with("break_even_cost", without.breakEvenCost(with));
        return new Outcome(
                equilibrium ? summary.with("offered", offered.value(products, fees, alternative)) : summary,
                fees,
                warnings);
    }

    private static double[] fees(ContractsProducts products, List<Offers> markets) {
        return products.byRow(markets.stream()
                .map(offers -> offers.grid().gather(offers.fee()))
                .toList());
    }

    /** At fixed fees only the profits need them, so a failure there leaves those out. */
    private double[] costs(Baseline baseline, Parameters parameters, double[] delta, List<String> warnings) {
        try {
            double[] costs = ContractsCostsQuestion.costs(baseline, parameters, delta);
            warnings.addAll(ContractsCostsQuestion.warnings(costs));
            return costs;
        } catch (Failure e) {
            if (equilibrium) {
                throw e;
            }
            warnings.add("There are no profits: " + e.getMessage());
            return DoubleStream.generate(() -> Double.NaN).limit(delta.length).toArray();
        }
    }

    /** The forecast, the lead-in and the carried products keep their fees. */
    private static Offers repriced(
            ContractsProducts.Market market,
            Offers offers,
            List<ConsumerType> tastes,
            double[] costs,
            Conduct conduct,
            Progress progress) {
        int[] cells = offers.grid().observed;
        return DynamicSupply.equilibrium(offers.grid().gather(offers.fee()), market.own(costs), conduct, fees -> {
                    progress.report(0);
                    double[] all = offers.fee().clone();
                    IntStream.range(0, cells.length).forEach(i -> all[cells[i]] = fees[i]);
                    return Flows.of(offers.withFee(all), tastes, true);
                })
                .map(types -> types.get(0).plans.offers)
                .orElseThrow(() -> new Failure(
                        "in market " + Spelling.printable(market.name()) + ", no equilibrium of fees was found. "
                                + (conduct.equals(Conduct.USUAL)
                                        ? "Ask with fees: fixed, or for a smaller change."
                                        : conduct.going()
                                                ? "At going fees there is none where many keep their contracts, as a higher fee then always pays. Ask without 'going_fees'."
                                                : "Ask without 'independent'.")));
    }

    /** NaN if no rise, nor any cut short of the whole fee, gives this surplus. */
    private static double offsettingRise(
            List<Offers> markets, List<ConsumerType> tastes, double surplus, Workers workers) {
        DoubleUnaryOperator gain =
                rise -> workers.map(markets.size(), m -> surplus(markets.get(m), tastes, rise)).stream()
                                .mapToDouble(own -> own)
                                .average()
                                .orElseThrow()
                        - surplus;
        double sign = Math.signum(gain.applyAsDouble(0));
        for (double far = sign / 2; far >= -1 && far < 1e6; far *= 2) {
            if (sign * gain.applyAsDouble(far) <= 0) {
                return sign == 0 ? 0 : Roots.crossing(gain, Math.min(0, far), Math.max(0, far));
            }
        }
        return Double.NaN;
    }

    @Override
    public List<Exhibit> exhibits(Answer answer) {
        List<String> sides = List.of("baseline", "changed");
        return Stream.of("consumer_surplus", "churn", "profit", "handset_profit", "total_profit")
                .<Exhibit>map(name -> new Exhibit.Bars(
                        name,
                        sides,
                        sides.stream()
                                .flatMapToDouble(
                                        side -> answer.value().at(side, name).reals())
                                .toArray()))
                .toList();
    }

    private static double surplus(Offers offers, List<ConsumerType> tastes, double rise) {
        Offers dearer = offers.withFee(Matrices.plus(offers.fee(), rise, offers.fee()));
        return Matrices.dot(
                tastes.stream()
                        .mapToDouble(taste -> new ConsumerValues(dearer, taste, 0, false).surplus())
                        .toArray(),
                offers.terms().weights());
    }

    @Override
    public Presentation present(Answer answer) {
        List<String> sides = List.of("baseline", "changed");
        Unit each = MONEY.per("consumer");
        return Presentation.of(
                "What would other contract terms change? \"Baseline\" is the data's markets as they were. \"Changed\" has termination fees multiplied by "
                        + Decimals.exact(etf) + (rental ? ", rented handsets" : subsidy ? "" : ", no handset subsidies")
                        + (equilibrium
                                ? ", and the fees that carriers would then set."
                                : ", and fees that do not respond.")
                        + " \"Difference\" is changed less baseline." + offered.describe(),
                TableSpec.of("totals", "The mean market")
                        .by("version", List.of("baseline", "changed", "difference"))
                        .column("*.consumer_surplus", "discounted consumer surplus", each)
                        .column("*.coverage", "consumers with a contract", SHARE)
                        .column("*.churn", "churn", SHARE.per("tick"))
                        .column("*.fee", "mean fee", MONEY_PER_TICK)
                        .column("*.fee_revenue", "revenue from fees", each.per("tick"))
                        .column("*.etf_revenue", "termination fees", each.per("tick"))
                        .column("*.profit", "discounted profit from fees", each)
                        .column("*.handset_profit", "discounted profit from handsets", each)
                        .column("*.total_profit", "both, with termination fees", each)
                        .transposed(),
                TableSpec.of("offsets", "What would undo the change")
                        .column("offsetting_fee_rise", "rise in all fees that leaves consumers level", SHARE)
                        .column(
                                "break_even_cost",
                                "cost of collecting termination fees that leaves carriers level",
                                SHARE),
                TableSpec.of("carriers", "Each carrier")
                        .by("version", sides)
                        .by("carrier")
                        .column("*.carriers.*.share", "consumers", SHARE)
                        .column("*.carriers.*.fee", "mean fee", MONEY_PER_TICK)
                        .column("*.carriers.*.churn", "churn", SHARE.per("tick"))
                        .column("*.carriers.*.profit", "profit from fees", each)
                        .column("*.carriers.*.handset_profit", "from handsets", each)
                        .column("*.carriers.*.total_profit", "total profit", each),
                TableSpec.of("types", "Each type of consumer")
                        .by("version", sides)
                        .by("type")
                        .column("*.types.*", "discounted consumer surplus", each),
                OfferedFees.summaryTable(),
                OfferedFees.meanTable(),
                OfferedFees.carrierTable(),
                TableSpec.of("fees", "The new fee in each row of the data")
                        .by("row")
                        .column("changed.fees.*", "fee", MONEY_PER_TICK)
                        .detail());
    }
}
