package dev.marketloop.model;

import dev.marketloop.input.InputException;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Data;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Memo;
import dev.marketloop.table.Table;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The groups of {@link MarketSums}, all in this process. Tables of which some group is refused are read as one part. */
public final class LocalParts implements MarketSums.Parts {
    private final List<MarketSums.Part> parts;
    private final Workers workers;

    public LocalParts(MarketSums sums, Data data, Workers workers) {
        this.workers = workers;
        parts = parts(sums, data, workers);
    }

    private static List<MarketSums.Part> parts(MarketSums sums, Data data, Workers workers) {
        try {
            List<Data> groups = deal(data);
            return workers.map(groups.size(), index -> sums.part(groups.get(index)));
        } catch (InputException refusal) {
            // Read whole, the tables show their first fault, or none if the group only lacked other markets' rows.
            return List.of(sums.part(data));
        }
    }

    @Override
    public List<Memo> ask(Memo question) {
        return workers.map(parts.size(), index -> parts.get(index).answer(question, workers));
    }

    /** The groups that have rows. Tables that are empty, or do not all name their markets, are one group. */
    private static List<Data> deal(Data data) {
        if (data.rows() == 0 || !data.tables().stream().allMatch(table -> table.has(Table.MARKET))) {
            return List.of(data);
        }
        List<Groups> rows = data.tables().stream().map(LocalParts::groups).toList();
        return IntStream.range(0, MarketSums.GROUPS)
                .mapToObj(group -> new Data(IntStream.range(0, rows.size())
                        .mapToObj(t -> data.tables()
                                .get(t)
                                .select(Arrays.copyOfRange(
                                        rows.get(t).rows(),
                                        rows.get(t).starts()[group],
                                        rows.get(t).starts()[group + 1])))
                        .toList()))
                .filter(group -> group.rows() > 0)
                .toList();
    }

    private static Groups groups(Table table) {
        Ids markets = new Ids();
        int[] codes = table.ids(Table.MARKET, markets);
        int[] groups = markets.labels().stream()
                .mapToInt(label ->
                        MarketSums.group(label.matches("\\d{1,18}") ? Long.parseLong(label) : label.hashCode()))
                .toArray();
        Arrays.setAll(codes, row -> groups[codes[row]]);
        return Groups.of(codes, MarketSums.GROUPS);
    }
}
