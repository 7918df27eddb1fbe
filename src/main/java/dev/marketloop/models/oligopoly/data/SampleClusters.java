package dev.marketloop.models.oligopoly.data;

import dev.marketloop.econometrics.inference.ScoreVariance;
import dev.marketloop.input.Spelling;
import dev.marketloop.table.Column;
import dev.marketloop.table.Groups;
import dev.marketloop.table.Ids;
import dev.marketloop.table.Table;
import org.jspecify.annotations.Nullable;

/** The cluster of each row of the two tables, under {@code se: {cluster: COLUMN}}. */
public record SampleClusters(int count, int[] ofOffers, int[] ofChoices) {
    /**
     * A column that is constant within each market and tick clusters the rows of both tables. One that varies within
     * them must belong to choices, as {@code person} does; the firms' rows then stand alone.
     */
    public static SampleClusters of(OligopolySample sample, @Nullable String column) {
        int[] offers = alone(sample.offers);
        int[] choices = alone(sample.choices);
        if (column == null) {
            return new SampleClusters(0, offers, choices);
        }
        if (OligopolyTables.CHOICES.values().contains(column)) {
            throw sample.choices.refuse(
                    Spelling.quote(column) + " is an amount, and names no clusters",
                    "Cluster by a column such as market");
        }
        Ids ids = new Ids();
        if (sample.choices.has(column)) {
            choices = sample.choices.ids(column, ids);
            spread(sample.moves, choices, sample.cells, offers);
            return new SampleClusters(ids.size(), offers, choices);
        }
        offers = sample.offers.ids(column, ids);
        int varying = spread(sample.cells, offers, sample.moves, choices);
        if (varying >= 0) {
            throw sample.offers.refuse(
                    varying,
                    Spelling.quote(column) + " differs within " + sample.offers.marketAndTick(varying)
                            + ", so the consumers there belong to no one cluster",
                    "Cluster by market, by tick, by a column that groups them, or by a column of choices");
        }
        return new SampleClusters(ids.size(), offers, choices);
    }

    /** Gives each cell's cluster to its rows in the other table; or else changes nothing, and returns a row that differs. */
    private static int spread(Groups from, int[] clusters, Groups to, int[] others) {
        for (int cell = 0; cell < from.count(); cell++) {
            for (int i = 1; i < from.size(cell); i++) {
                if (clusters[from.row(cell, i)] != clusters[from.row(cell, 0)]) {
                    return from.row(cell, i);
                }
            }
        }
        for (int cell = 0; cell < from.count(); cell++) {
            for (int i = 0; from.size(cell) > 0 && i < to.size(cell); i++) {
                others[to.row(cell, i)] = clusters[from.row(cell, 0)];
            }
        }
        return -1;
    }

    private static int[] alone(Table table) {
        return Column.Integers.constant(ScoreVariance.ALONE, table.rows()).values();
    }
}
