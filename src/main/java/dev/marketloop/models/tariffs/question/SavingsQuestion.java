package dev.marketloop.models.tariffs.question;

import static dev.marketloop.model.Unit.MONEY_PER_TICK;
import static dev.marketloop.model.Unit.NONE;
import static dev.marketloop.model.Unit.PROBABILITY;
import static dev.marketloop.model.Unit.SHARE;

import dev.marketloop.econometrics.inference.Resamples;
import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Presentation;
import dev.marketloop.model.TableSpec;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.SatiationRange;
import dev.marketloop.models.tariffs.data.Tariff;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.models.tariffs.economics.HiddenUsage;
import dev.marketloop.models.tariffs.economics.HouseholdMix;
import dev.marketloop.models.tariffs.economics.PlanDemand;
import dev.marketloop.numeric.Averages;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.numeric.random.Draws;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The question {@code savings}: each bill against other plans' at the same usage. Usage that no bill shows is imputed several times,
 * each at a draw of the parameters, and the intervals come from resampling the households within each imputation.
 */
public final class SavingsQuestion implements HouseholdMixQuestion {
    private static final int IMPUTATIONS = 25;
    private static final int RESAMPLES = 200;
    private static final List<String> KINDS = List.of("firm", "plan");
    private static final Set<String> SHARES = Set.of("savers", "frequency", "ratio_index");
    private static final Set<String> EXTREMES = Set.of("min", "max");

    private final UtilitySpec spec;
    private final Setting keys;
    private final boolean recorded;
    /** The probit's columns, or none. */
    private final List<String> columns;

    /** One firm's customers. */
    private record Customers(int[] rows, double[][] columns) {}

    public SavingsQuestion(UtilitySpec spec, Setting keys) {
        this.spec = spec;
        this.keys = keys;
        recorded = keys.get("usage").choice("billed", "recorded").equals("recorded");
        columns = !keys.get("mistakes").given()
                ? List.of()
                : Stream.concat(Stream.of(Table.CONSTANT), keys.get("mistakes").names().stream())
                        .distinct()
                        .toList();
    }

    @Override
    public Answer answer(Inquiry inquiry) {
        TariffsSample sample = new TariffsSample(spec, inquiry.data().get());
        int[] rows = IntStream.range(0, sample.rows())
                .filter(HouseholdMix.where(sample.table, keys.get("where")))
                .filter(row -> sample.weight[row] > 0)
                .toArray();
        if (rows.length == 0) {
            throw keys.get("where")
                    .refuse("no household is left to compare", "Give values as the households' file has them");
        }
        List<String> firms = sample.menus.distinct(Offer::firm).stream()
                .filter(firm -> Arrays.stream(rows)
                        .anyMatch(row -> sample.offer(row).firm().equals(firm)))
                .toList();
        double[][] covariates = columns.stream()
                .map(name -> name.equals(Table.CONSTANT)
                        ? DoubleStream.generate(() -> 1).limit(sample.rows()).toArray()
                        : StrayCells.numbers(
                                sample.table, HouseholdMix.column(sample.table, keys.get("mistakes"), name)))
                .toArray(double[][]::new);
        List<Customers> customers = firms.stream()
                .map(firm -> Arrays.stream(rows)
                        .filter(row -> sample.offer(row).firm().equals(firm))
                        .toArray())
                .map(own -> new Customers(own, Matrices.pick(covariates, own)))
                .toList();
        long hidden = Arrays.stream(rows).filter(row -> hidden(sample, row)).count();
        List<PlanDemand> demands = hidden == 0 ? List.of(new PlanDemand(spec, inquiry.parameters())) : demands(inquiry);
        int resamples = inquiry.intervals() ? RESAMPLES / demands.size() : 0;
        // For each imputation: the answer, and then those of its resamples.
        List<List<Value>> answers = Resamples.each(demands.size(), inquiry.workers(), inquiry.progress()::report, m -> {
            Draws draws = Draws.of(1, "hidden usage");
            List<SameUsage> bills = customers.stream()
                    .map(own -> SameUsage.of(
                            sample, own.rows(), row -> usage(sample, row, demands.get(m), draws.at(m, row))))
                    .toList();
            return IntStream.rangeClosed(0, resamples)
                    .<Value>mapToObj(r -> Value.named(
                            firms,
                            f -> value(
                                    bills.get(f),
                                    customers.get(f),
                                    weights(sample, customers.get(f).rows(), m, r))))
                    .toList();
        });
        Value mean = Value.fields()
                .with("firms", mean(answers.stream().map(own -> own.get(0)).toList()));
        Answer answer = resamples == 0
                ? Answer.of(mean)
                : Intervals.resampled(
                                mean,
                                answers.stream()
                                        .flatMap(own -> own.stream().skip(1))
                                        .map(one -> one.reals().toArray())
                                        .toList())
                        .withIntervals(SavingsQuestion::cut);
        return answer.withNotes(
                        hidden == 0
                                ? List.of()
                                : List.of(
                                        String.format(
                                                Locale.ROOT,
                                                "The usage of %,d of the %,d rows is not all known, and is drawn %d times from the model, given each plan and bill.%s",
                                                hidden,
                                                rows.length,
                                                demands.size(),
                                                recorded
                                                        ? ""
                                                        : " If the file holds true usage beyond what was charged, add 'usage: recorded'.")))
                .withWarnings(unfitted(firms, mean.at("firms")));
    }

    private boolean known(TariffsSample sample, int row, int service) {
        return sample.charged(row, service) > 0 || (recorded && !Double.isNaN(sample.usage(row)[service]));
    }

    private boolean hidden(TariffsSample sample, int row) {
        return IntStream.range(0, spec.services().size()).anyMatch(s -> !known(sample, row, s));
    }

    private double[] usage(TariffsSample sample, int row, PlanDemand demand, Draws draws) {
        double[] usage = sample.usage(row);
        if (hidden(sample, row)) {
            BillEvidence bill = sample.evidence(row);
            List<SatiationRange> spans = new ArrayList<>(bill.spans());
            for (int s = 0; s < usage.length; s++) {
                Tariff tariff = sample.offer(row).tariff(s);
                // Recorded usage that was free, and short of the allowance, is the satiation level itself.
                if (known(sample, row, s) && usage[s] > 0 && (tariff.price() == 0 || usage[s] < tariff.allowance())) {
                    spans.set(s, new SatiationRange(usage[s], 0, true));
                }
            }
            double[] drawn = HiddenUsage.draw(
                    demand.choice(sample.segments.get(sample.segment[row])),
                    new BillEvidence(bill.plan(), spans),
                    draws);
            Arrays.setAll(usage, s -> known(sample, row, s) ? usage[s] : drawn[s]);
        }
        return usage;
    }

    /** One for each imputation. A draw outside the parameters' ranges is passed over. */
    private List<PlanDemand> demands(Inquiry inquiry) {
        Estimate estimate = inquiry.estimate();
        Stream<PlanDemand> drawn = estimate == null
                ? Stream.empty()
                : Intervals.points(estimate, 10 * IMPUTATIONS, 1).stream().flatMap(point -> {
                    try {
                        return Stream.of(
                                new PlanDemand(spec, inquiry.parameters().at(estimate.names(), point)));
                    } catch (InputException outOfRange) {
                        return Stream.empty();
                    }
                });
        return Stream.concat(
                        drawn, Collections.nCopies(IMPUTATIONS, new PlanDemand(spec, inquiry.parameters())).stream())
                .limit(IMPUTATIONS)
                .toList();
    }

    /** Resample 0 is the sample. In another, a weight is multiplied by 1 ± 1/√frequency, which has the variance of a bootstrap's count. */
    private static double[] weights(TariffsSample sample, int[] rows, int imputation, int resample) {
        Draws draws = Draws.of(1, "savings resample").at(imputation, resample);
        return Arrays.stream(rows)
                .mapToDouble(row -> sample.weight[row]
                        * (resample == 0
                                ? 1
                                : 1 + (draws.uniform(row) < 0.5 ? -1 : 1) / Math.sqrt(sample.frequency[row])))
                .toArray();
    }

    private Value value(SameUsage bills, Customers customers, double[] weights) {
        List<double[]> others = List.of(bills.firm(), bills.plan());
        Value.Fields value = Value.fields()
                .with("compared", Value.named(KINDS, k -> new Value.Count(SameUsage.compared(others.get(k)).length)))
                .with("savings", bills.savings(spec.services(), weights))
                .with("overpayments", Value.named(KINDS, k -> bills.overpayments(others.get(k), weights)));
        return columns.isEmpty()
                ? value
                : value.with(
                        "mistakes",
                        Value.named(KINDS, k -> bills.mistakes(others.get(k), weights, columns, customers.columns())));
    }

    /** Over the imputations. A number that one of them lacks is left out. */
    private static Value mean(List<Value> values) {
        if (values.get(0) instanceof Value.Fields first) {
            List<String> names = List.copyOf(first.fields().keySet());
            return Value.named(
                    names,
                    k -> mean(
                            values.stream().map(value -> value.at(names.get(k))).toList()));
        }
        return values.get(0) instanceof Value.Real
                ? new Value.Real(Averages.mean(
                        values.stream().flatMapToDouble(Value::reals).toArray()))
                : values.get(0);
    }

    /** Keeps shares between 0 and 1, and drops the extremes, whose error no resample shows. */
    private static Value cut(Value intervals) {
        if (!(intervals instanceof Value.Fields map)) {
            return intervals;
        }
        List<String> names = map.fields().keySet().stream()
                .filter(name -> !(EXTREMES.contains(name) && map.fields().containsKey("median")))
                .toList();
        return Value.named(names, k -> {
            Value part = map.at(names.get(k));
            return part instanceof Value.Items && SHARES.contains(names.get(k))
                    ? Intervals.withinUnit(part)
                    : cut(part);
        });
    }

    private List<String> unfitted(List<String> firms, Value answer) {
        return firms.stream()
                .flatMap(
                        firm -> KINDS.stream()
                                .filter(kind -> !columns.isEmpty()
                                        && !answer.at(firm, "compared", kind).equals(new Value.Count(0))
                                        && answer.at(firm, "mistakes", kind, "ratio_index")
                                                .reals()
                                                .anyMatch(Double::isNaN))
                                .map(
                                        kind -> "There is no probit of the wrong " + kind + " for "
                                                + Spelling.quote(firm)
                                                + ": too few of its customers differ in that, or a column decides it or does not vary among them."))
                .toList();
    }

    @Override
    public Presentation present(Answer answer) {
        TableSpec savings = TableSpec.of("savings", "Savings against the other firms' cheapest plan")
                .by("own firm")
                .column("firms.*.savings.bill", "bill", MONEY_PER_TICK)
                .column("firms.*.savings.bill_elsewhere", "bill there", MONEY_PER_TICK)
                .column("firms.*.savings.saving", "saving", MONEY_PER_TICK)
                .column("firms.*.savings.from_fee", "of it, from the fee", MONEY_PER_TICK);
        spec.services()
                .forEach(service -> savings.column(
                        List.of("firms", TableSpec.EACH, "savings", "from_charges", service),
                        "from charges for " + service,
                        MONEY_PER_TICK,
                        ""));
        return Presentation.of(
                "What would each firm's customers pay on another plan, for the same usage? "
                        + (spec.base().isEmpty()
                                ? ""
                                : "Those of " + spec.base() + " are compared with all other firms, and the rest with "
                                        + spec.base() + ". ")
                        + "The wrong \"firm\" is a bill above that one, and the wrong \"plan\" a bill above another of the own firm's.",
                savings.column("firms.*.savings.saving_share", "saving over the bill there", SHARE)
                        .column("firms.*.savings.saving_sd", "spread of the saving", MONEY_PER_TICK)
                        .column("firms.*.savings.savers", "households that save", SHARE)
                        .transposed(),
                TableSpec.of("overpayments", "Overpayments, among those who make them")
                        .by("own firm")
                        .by("wrong")
                        .column("firms.*.compared.*", "rows compared", NONE)
                        .column("firms.*.overpayments.*.frequency", "households that overpay", SHARE)
                        .column("firms.*.overpayments.*.amount", "mean amount", MONEY_PER_TICK)
                        .column("firms.*.overpayments.*.mean", "mean, over the cheaper bill", SHARE)
                        .column("firms.*.overpayments.*.median", "its median", SHARE)
                        .column("firms.*.overpayments.*.sd", "its spread", SHARE)
                        .column("firms.*.overpayments.*.min", "its least", SHARE)
                        .column("firms.*.overpayments.*.max", "its most", SHARE),
                TableSpec.of("mistakes", "Who overpays: a probit for each firm")
                        .by("own firm")
                        .by("wrong")
                        .by("column")
                        .column("firms.*.mistakes.*.columns.*.coefficient", "coefficient", NONE)
                        .column("firms.*.mistakes.*.columns.*.effect", "mean effect", PROBABILITY),
                TableSpec.of("mistakes_fit", "How much the probits explain")
                        .by("own firm")
                        .by("wrong")
                        .column("firms.*.mistakes.*.ratio_index", "likelihood ratio index", SHARE));
    }
}
