package dev.marketloop.models.tariffs.economics;

import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Progress;
import dev.marketloop.model.Question;
import dev.marketloop.model.Value;
import dev.marketloop.model.answer.Intervals;
import dev.marketloop.models.tariffs.data.BillEvidence;
import dev.marketloop.models.tariffs.data.Offer;
import dev.marketloop.models.tariffs.data.Segment;
import dev.marketloop.models.tariffs.data.TariffsSample;
import dev.marketloop.models.tariffs.data.UtilitySpec;
import dev.marketloop.numeric.Workers;
import dev.marketloop.numeric.linalg.Matrices;
import dev.marketloop.table.Amounts;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The households that a question averages over, with those that are alike counted together. */
public record HouseholdMix(List<Member> members) {
    /** The delta method's derivatives are taken on about this many kinds of household, for one service or two. */
    private static final int[] FOR_DERIVATIVES = {2000, 150};

    private static final int MOST_GROUPS = 1000;
    private static final int BLOCK = 16;

    /** {@code evidence} is there if the household's own bill counts. */
    public record Member(Segment segment, @Nullable BillEvidence evidence, String group, double weight) {
        Member weighing(double other) {
            return new Member(segment, evidence, group, other);
        }
    }

    /** Those that the question's {@code where} keeps, in groups by its {@code by}. */
    public static HouseholdMix of(TariffsSample sample, Setting keys, boolean bills) {
        IntPredicate kept = where(sample.table, keys.get("where"));
        Setting by = keys.get("by");
        Ids groups = new Ids();
        int[] group =
                by.given() ? sample.table.ids(column(sample.table, by, by.text()), groups) : new int[sample.rows()];
        if (groups.size() > MOST_GROUPS) {
            throw by.refuse(
                    "it makes " + groups.size() + " groups, and the limit is " + MOST_GROUPS,
                    "Use 'derive' to make a column of bands, as in rich: income > 5");
        }
        record Kind(int segment, @Nullable BillEvidence evidence, int group) {}
        Map<Kind, Double> weights = new LinkedHashMap<>();
        IntStream.range(0, sample.rows())
                .filter(kept)
                .filter(row -> sample.weight[row] > 0)
                .forEach(row -> weights.merge(
                        new Kind(sample.segment[row], bills ? sample.evidence(row) : null, group[row]),
                        sample.weight[row],
                        Double::sum));
        if (weights.isEmpty()) {
            throw keys.get("where")
                    .refuse("no household is left to average over", "Give values as the households' file has them");
        }
        List<Member> members = new ArrayList<>();
        weights.forEach((kind, weight) -> members.add(new Member(
                sample.segments.get(kind.segment()),
                kind.evidence(),
                by.given() ? groups.labels().get(kind.group()) : "",
                weight)));
        return new HouseholdMix(members);
    }

    public static String column(Table table, Setting place, String name) {
        if (!table.has(name)) {
            throw place.refuse(
                    "'households' has no column " + Spelling.quote(name), Spelling.suggest(name, table.names()));
        }
        return name;
    }

    public static IntPredicate where(Table table, Setting where) {
        IntPredicate kept = row -> true;
        for (Map.Entry<String, Setting> entry : where.entries().entrySet()) {
            Column cells = table.column(column(table, entry.getValue(), entry.getKey()));
            List<String> values = entry.getValue().isList()
                    ? entry.getValue().names()
                    : List.of(entry.getValue().text());
            boolean id = List.of(Table.MARKET, "plan", TariffsSample.HOUSEHOLD).contains(entry.getKey());
            kept = kept.and(row -> values.stream()
                    .anyMatch(value ->
                            cells.text(row).equals(value) || (!id && cells.number(row) == Amounts.parse(value))));
        }
        return kept;
    }

    public double weight() {
        return members.stream().mapToDouble(Member::weight).sum();
    }

    /** Every plan that some member is offered. */
    public Stream<Offer> offers() {
        return members.stream().flatMap(member -> member.segment().menu().stream());
    }

    public <T> List<T> map(Workers workers, Progress progress, Function<Member, T> work) {
        return workers
                .blocks(members.size(), BLOCK, (from, to) -> {
                    progress.report((double) from / members.size());
                    return members.subList(from, to).stream().map(work).toList();
                })
                .stream()
                .flatMap(List::stream)
                .toList();
    }

    /** The weighted mean of a list of numbers. */
    public double[] mean(Workers workers, Progress progress, Function<Member, double[]> work) {
        double total = weight();
        return workers
                .blocks(members.size(), BLOCK, (from, to) -> {
                    progress.report((double) from / members.size());
                    return members.subList(from, to).stream()
                            .map(member -> Arrays.stream(work.apply(member))
                                    .map(value -> value * member.weight() / total)
                                    .toArray())
                            .reduce(HouseholdMix::plus)
                            .orElseThrow();
                })
                .stream()
                .reduce(HouseholdMix::plus)
                .orElseThrow();
    }

    private static double[] plus(double[] first, double[] second) {
        return Matrices.plus(first, 1, second);
    }

    /** About {@code most} members, evenly spaced by weight along the covariates. Each group keeps its place and its weight. */
    public HouseholdMix thinned(int most) {
        return thinned(most, member -> List.of());
    }

    /** Within a group, each stratum keeps its weight too, and at least one member. */
    private HouseholdMix thinned(int most, Function<Member, List<String>> stratum) {
        if (members.size() <= most) {
            return this;
        }
        Collection<List<Member>> groups = split(members, Member::group);
        List<Member> kept = new ArrayList<>();
        int each = Math.max(Math.min(most, 40), most / groups.size());
        for (List<Member> group : groups) {
            double weight = new HouseholdMix(group).weight();
            for (List<Member> alike : split(group, stratum)) {
                HouseholdMix part = new HouseholdMix(alike);
                kept.addAll(
                        group.size() <= each
                                ? alike
                                : part.spaced((int) Math.max(1, Math.round(each * part.weight() / weight))));
            }
        }
        return new HouseholdMix(kept);
    }

    private static <K> Collection<List<Member>> split(List<Member> members, Function<Member, K> key) {
        return members.stream()
                .collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()))
                .values();
    }

    private List<Member> spaced(int count) {
        if (members.size() <= count) {
            return members;
        }
        List<Member> kept = new ArrayList<>();
        double stride = weight() / count;
        double passed = 0.5;
        for (Member member : members.stream()
                .sorted(Comparator.comparing(Member::segment, Segment.BY_COVARIATES))
                .toList()) {
            double marks = Math.floor(passed + member.weight() / stride) - Math.floor(passed);
            passed += member.weight() / stride;
            if (marks > 0) {
                kept.add(member.weighing(marks * stride));
            }
        }
        return kept;
    }

    /** A subsample for the delta method. It keeps every market and choice set, or their parameters' errors would be lost. */
    public HouseholdMix forDerivatives(UtilitySpec spec) {
        long markets = members.stream()
                .map(member -> member.segment().market())
                .distinct()
                .count();
        return thinned((int) Math.max(FOR_DERIVATIVES[spec.services().size() - 1], 20 * markets), member -> {
            Segment segment = member.segment();
            return Stream.concat(
                            Stream.of(segment.market()),
                            segment.open(segment.menu()).stream().map(Offer::plan))
                    .toList();
        });
    }

    /** An answer, as a function of the households that it averages over. */
    public interface Mean {
        Value of(PlanDemand demand, HouseholdMix mix, QuadratureAccuracy accuracy);
    }

    /** The exact answer, with intervals by the delta method, whose many derivatives are worked out more cheaply. */
    public Question.Answer answer(UtilitySpec spec, Question.Inquiry inquiry, Mean mean) {
        return intervals(
                spec,
                inquiry,
                mean.of(new PlanDemand(spec, inquiry.parameters()), this, QuadratureAccuracy.ANSWER),
                mean);
    }

    public Question.Answer intervals(UtilitySpec spec, Question.Inquiry inquiry, Value value, Mean mean) {
        HouseholdMix few = forDerivatives(spec);
        Question.Answer answer = Intervals.smooth(
                inquiry, value, parameters -> mean.of(new PlanDemand(spec, parameters), few, QuadratureAccuracy.ROUGH));
        return answer.intervals() == null || few.members.size() == members.size()
                ? answer
                : answer.withNotes(List.of("The intervals' widths come from " + few.members.size() + " of the "
                        + members.size() + " kinds of household, evenly spaced."));
    }
}
