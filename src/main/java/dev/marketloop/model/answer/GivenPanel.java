package dev.marketloop.model.answer;

import dev.marketloop.econometrics.effects.DifferenceInDifferences;
import dev.marketloop.econometrics.effects.OutcomePanel;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.Question;
import dev.marketloop.table.Column;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import dev.marketloop.table.TickOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Answers an experiment from a user's table, which has a row for each market and tick, or for each firm in them. */
public final class GivenPanel {
    private static final String FIRM = "firm";
    private static final String TREATED = "treated";

    static final List<String> ROLES = List.of(Table.MARKET, Table.TICK, FIRM, TREATED);

    private final ExperimentQuestion question;

    public GivenPanel(ExperimentQuestion question) {
        this.question = question;
    }

    /** The headers of the columns that hold ids. */
    public List<String> ids() {
        return Stream.of(Table.MARKET, Table.TICK, FIRM).map(this::header).toList();
    }

    /** Those of all the columns that it reads. */
    public List<String> headers() {
        return Stream.concat(ROLES.stream().map(this::header), Stream.of(question.outcome))
                .toList();
    }

    private String header(String role) {
        return question.keys.get("columns").get(role).text(role);
    }

    /** With {@code dropMissing}, a row that lacks a value is left out. */
    public Question.Answer answer(Table whole, boolean dropMissing) {
        List<Column> needed = ROLES.stream()
                .map(this::header)
                .filter(whole::has)
                .map(whole::column)
                .toList();
        Table table = whole.select(IntStream.range(0, whole.rows())
                .filter(row -> !dropMissing
                        || needed.stream().noneMatch(column -> column.text(row).isEmpty()))
                .toArray());
        Ids tickIds = new Ids();
        int[] markets = table.ids(header(Table.MARKET), new Ids());
        int[] tickCodes = table.ids(header(Table.TICK), tickIds);
        boolean byFirm = table.has(header(FIRM))
                || question.keys.get("columns").get(FIRM).given();
        int[] firms = byFirm ? table.ids(header(FIRM), new Ids()) : new int[table.rows()];
        boolean[] treated = table.flags(header(TREATED));
        Column cells = table.column(question.outcome);
        double[] values = table.numbers(
                question.outcome, row -> !dropMissing || !cells.text(row).isEmpty());
        table.checkMagnitudes(question.outcome);
        List<String> labels = TickOrder.sorted(tickIds.labels(), table::refuse);
        int[] rank = new int[labels.size()];
        IntStream.range(0, rank.length).forEach(at -> rank[tickIds.find(labels.get(at))] = at);

        Ids unitIds = new Ids();
        int[] units = IntStream.range(0, table.rows())
                .map(row -> unitIds.code((long) markets[row] * table.rows() + firms[row]))
                .toArray();
        int[] clusters = new int[unitIds.size()];
        IntStream.range(0, units.length).forEach(row -> clusters[units[row]] = markets[row]);
        OutcomePanel panel = new OutcomePanel(clusters);
        EffectPath path = new EffectPath(panel);
        int[] lastRow = new int[clusters.length];
        Arrays.fill(lastRow, -1);
        long[] order = IntStream.range(0, units.length)
                .mapToLong(row -> (long) rank[tickCodes[row]] << 32 | row)
                .sorted()
                .toArray();
        int ended = 0;
        int absent = whole.rows() - table.rows();
        boolean anyTreated = false;
        for (int at = 0; at < order.length; at++) {
            int row = (int) order[at];
            int tick = rank[tickCodes[row]];
            int unit = units[row];
            if (lastRow[unit] >= 0 && tickCodes[lastRow[unit]] == tickCodes[row]) {
                throw table.refuse(
                        row,
                        "it has the same market" + (byFirm ? ", firm" : "") + " and tick as "
                                + table.position(lastRow[unit]),
                        byFirm
                                ? "Remove one"
                                : "Remove one, or name what tells them apart, as in columns: {firm: HEADER}");
            }
            if (treated[row]) {
                anyTreated |= lastRow[unit] >= 0 && !treated[lastRow[unit]];
                panel.treat(unit, tick);
            }
            lastRow[unit] = row;
            if (!treated[row] && panel.start(unit) != OutcomePanel.NEVER) {
                ended++;
            } else if (Double.isFinite(values[row])) {
                panel.add(unit, tick, values[row]);
            } else {
                absent++;
            }
            if (at == order.length - 1 || order[at + 1] >> 32 != tick) {
                path.close(tick + 1, anyTreated);
            }
        }
        DifferenceInDifferences effect = path.finish()
                .orElseThrow(() -> table.refuse(
                        "no treated market has both earlier, untreated ticks and a control to be compared with",
                        "Make " + Spelling.quote(header(TREATED))
                                + " 1 only from the tick at which a market's treatment begins"));
        List<String> warnings = new ArrayList<>();
        if (ended > 0) {
            warnings.add("It leaves out " + ended + " untreated rows that follow a treatment, whose effect may last.");
        }
        if (absent > 0) {
            warnings.add("It leaves out " + absent + " rows that lack a value.");
        }
        return path.answer(effect, null, false, question.outcome)
                .withWarnings(warnings)
                .with(question.presentation(
                        "the treatment",
                        String.format(
                                Locale.ROOT,
                                "By difference in differences, from the panel's %,d ticks, %s to %s.",
                                labels.size(),
                                labels.get(0),
                                labels.get(labels.size() - 1))));
    }
}
