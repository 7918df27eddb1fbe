package dev.marketloop.model.sums;

import dev.marketloop.input.InputException;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** The groups of {@link MarketSums}, all in this process. If any group's rows are refused, the tables are read as one part. */
public final class LocalParts implements MarketSums.Parts {
    private static final Pattern NUMBER = Pattern.compile("\\d{1,18}");

    private final List<MarketSums.Part> parts;
    private final Workers workers;

    public LocalParts(MarketSums sums, Data data, Workers workers) {
        this.workers = workers;
        parts = parts(sums, data, workers);
    }

    @Override
    public List<Memo> ask(Memo question) {
        return workers.map(parts.size(), index -> parts.get(index).answer(question, workers));
    }

    /** One for each group that has rows. Tables that are empty, or do not all name their markets, are one group. */
    private static List<MarketSums.Part> parts(MarketSums sums, Data data, Workers workers) {
        if (data.rows() == 0 || !data.tables().stream().allMatch(table -> table.has(Table.MARKET))) {
            return List.of(sums.part(data));
        }
        try {
            return byGroup(data, MarketSums.GROUPS, workers, sums::part);
        } catch (InputException refusal) {
            // Reading the whole tables reports their first fault, or succeeds if the group only lacked other markets'
            // rows.
            return List.of(sums.part(data));
        }
    }

    /** Deals the markets into so many groups, and works on each that has rows. The results are in the groups' order. */
    public static <T> List<T> byGroup(Data data, int count, Workers workers, Function<Data, T> work) {
        List<Groups> dealt =
                data.tables().stream().map(table -> groups(table, count)).toList();
        int[] filled = IntStream.range(0, count)
                .filter(group -> dealt.stream().anyMatch(rows -> rows.size(group) > 0))
                .toArray();
        return workers.map(filled.length, index -> work.apply(select(data, dealt, filled[index])));
    }

    private static Data select(Data data, List<Groups> dealt, int group) {
        List<Table> tables = new ArrayList<>();
        for (int t = 0; t < dealt.size(); t++) {
            Groups rows = dealt.get(t);
            tables.add(data.tables().get(t).select(rows.rowsOf(group)));
        }
        return new Data(tables);
    }

    private static Groups groups(Table table, int count) {
        Ids markets = new Ids();
        int[] codes = table.ids(Table.MARKET, markets);
        int[] groups = markets.labels().stream()
                .mapToInt(label -> MarketSums.group(
                        NUMBER.matcher(label).matches() ? Long.parseLong(label) : label.hashCode(), count))
                .toArray();
        for (int row = 0; row < codes.length; row++) {
            codes[row] = groups[codes[row]];
        }
        return Groups.of(codes, count);
    }
}
