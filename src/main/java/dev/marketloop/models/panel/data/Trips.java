package dev.marketloop.models.panel.data;

import dev.marketloop.formula.Levels;
import dev.marketloop.input.Spelling;
import dev.marketloop.model.TableSchema;
import dev.marketloop.numeric.Workers;
import dev.marketloop.table.Column;
import dev.marketloop.table.Data;
import dev.marketloop.table.Ids;
import dev.marketloop.table.StrayCells;
import dev.marketloop.table.Table;
import dev.marketloop.table.TableRules;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The table {@code trips} with each cell's trips together, in the table's order. Columns are measured from their cell's mean. */
public final class Trips {
    public static final String TABLE = "trips";
    public static final TableSchema SCHEMA = new TableSchema(
            TABLE,
            "choice",
            TableSchema.Presence.REQUIRED,
            List.of(PanelSpec.PERSON, PanelSpec.PERIOD, "choice"),
            List.of(),
            List.of(Table.MARKET, Table.TICK, PanelSpec.PERSON, PanelSpec.PERIOD),
            TableRules.NONE.withObservation("trip"));

    private static final int BLOCK = 4096;

    public final PanelSpec spec;
    public final Table table;
    /** The base first. */
    public final List<String> alternatives;

    public final int cells;
    /** Cell c has the trips from {@code starts[c]} up to the next cell's. */
    public final int[] starts;

    public final byte[] choice;
    /** By column, and then by trip or by cell. */
    public final double[][] x;

    public final double[][] means;
    /** By column, how far it gets from its cell's mean. */
    final double[] spreads;

    /** Each trip's row; empty where the table is already in this order. */
    private final int[] rows;

    /** {@code known} are alternatives that keep their places, the base first. Any others follow in sorted order. */
    public Trips(PanelSpec spec, Data data, List<String> known, Workers workers) {
        this.spec = spec;
        table = data.table(TABLE);
        Ids names = new Ids();
        known.forEach(names::code);
        int[] chosen = table.ids("choice", names);
        List<String> met = List.copyOf(names.labels());
        alternatives = Stream.concat(known.stream(), Levels.sorted(met.subList(known.size(), met.size())).stream())
                .toList();
        spec.checkCount(alternatives);
        for (int row = 0; known.size() > 1 && names.size() > known.size(); row++) {
            if (chosen[row] >= known.size()) {
                throw table.refuse(
                        row,
                        "the choice " + Spelling.quote(met.get(chosen[row])) + " is not among the alternatives",
                        Spelling.suggest(met.get(chosen[row]), known));
            }
        }
        // A blank market or tick does no harm here, but is a sign of a broken row.
        Stream.of(Table.MARKET, Table.TICK)
                .filter(role -> table.has(role) && !(table.column(role) instanceof Column.Integers))
                .forEach(role -> table.ids(role, new Ids()));
        CellOrder order =
                CellOrder.of(table, spec.cell().stream().map(this::column).toList());
        String period = column(PanelSpec.PERIOD);
        if (!spec.cell().contains(PanelSpec.PERIOD) && table.has(period)) {
            order = order.inTime(table.column(period));
        }
        starts = order.starts();
        rows = order.rows();
        cells = starts.length - 1;
        int[] places = met.stream().mapToInt(alternatives::indexOf).toArray();
        choice = new byte[chosen.length];
        for (int trip = 0; trip < choice.length; trip++) {
            choice[trip] = (byte) places[chosen[row(trip)]];
        }
        int columns = spec.utility().size();
        x = new double[columns][choice.length];
        means = new double[columns][cells];
        spreads = new double[columns];
        for (int k = 0; k < columns; k++) {
            int own = k;
            spreads[k] = workers.blocks(cells, BLOCK, (from, to) -> centre(own, from, to)).stream()
                    .mapToDouble(spread -> spread)
                    .max()
                    .orElse(0);
            if (!(spreads[k] < StrayCells.LARGE)) {
                StrayCells.numbers(table, spec.utility().get(k));
            }
            if (!Double.isFinite(spreads[k])) {
                throw table.refuse(
                        Spelling.quote(spec.utility().get(k)) + " is too large to compute with", "Rescale it");
            }
        }
    }

    /** The table's column for a role: {@code period} is the tick unless there is one. */
    public String column(String role) {
        return role.equals(PanelSpec.PERIOD) && !table.hasRole(role) && table.has(Table.TICK) ? Table.TICK : role;
    }

    public int row(int trip) {
        return rows.length == 0 ? trip : rows[trip];
    }

    public int[] cellsByRow() {
        int[] cell = new int[choice.length];
        for (int c = 0; c < cells; c++) {
            for (int trip = starts[c]; trip < starts[c + 1]; trip++) {
                cell[row(trip)] = c;
            }
        }
        return cell;
    }

    /** Taking away the first value before the mean leaves exact zeros where a column does not vary. */
    private double centre(int k, int fromCell, int toCell) {
        Column column = table.column(spec.utility().get(k));
        double[] values = x[k];
        double spread = 0;
        for (int cell = fromCell; cell < toCell; cell++) {
            double first = column.number(row(starts[cell]));
            double sum = 0;
            for (int trip = starts[cell]; trip < starts[cell + 1]; trip++) {
                values[trip] = column.number(row(trip)) - first;
                sum += values[trip];
            }
            double mean = sum / (starts[cell + 1] - starts[cell]);
            for (int trip = starts[cell]; trip < starts[cell + 1]; trip++) {
                values[trip] -= mean;
                spread = Math.max(spread, Math.abs(values[trip]));
            }
            means[k][cell] = first + mean;
        }
        return spread;
    }

    /** Refuses a base that nobody chose, and a column that the effects absorb. */
    public void checkUsable() {
        if (IntStream.range(0, choice.length).noneMatch(trip -> choice[trip] == 0)) {
            throw spec.setting()
                    .get("base")
                    .refuse(
                            "no trip has the choice " + Spelling.quote(alternatives.get(0)),
                            Spelling.suggest(alternatives.get(0), alternatives.subList(1, alternatives.size())));
        }
        for (int k = 0; k < spreads.length && cells < choice.length; k++) {
            if (spreads[k] == 0) {
                throw table.refuse(
                        Spelling.quote(spec.utility().get(k))
                                + " never varies within a cell, so the fixed effects absorb it",
                        "Remove it from utility, or make the cells larger with 'cell'");
            }
        }
    }

    public List<String> names() {
        return spec.names(alternatives);
    }

    /** By slope, the spread of its column. */
    public double[] slopeSpreads() {
        return IntStream.range(0, names().size())
                .mapToDouble(k -> spreads[k % x.length])
                .toArray();
    }
}
