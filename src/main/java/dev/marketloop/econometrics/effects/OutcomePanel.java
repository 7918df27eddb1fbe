package dev.marketloop.econometrics.effects;

import java.util.Arrays;

/** An outcome by unit and tick, both counted from 0. Each unit lies in one cluster, and once treated it stays so. */
public final class OutcomePanel {
    public static final int NEVER = Integer.MAX_VALUE;

    /** A cell's share of the heap, with room to grow and for a fit's work. */
    public static final int CELL_BYTES = 56;

    private final int[] clusters;
    private final int[] starts;
    private int[] units = new int[64];
    private int[] ticks = new int[64];
    private double[] values = new double[64];
    private int size;

    /** {@code clusters} has each unit's, counted from 0. */
    public OutcomePanel(int[] clusters) {
        this.clusters = clusters;
        starts = new int[clusters.length];
        Arrays.fill(starts, NEVER);
    }

    /** Treats a unit from this tick on, unless it is so already. */
    public void treat(int unit, int tick) {
        starts[unit] = Math.min(starts[unit], tick);
    }

    /** Cells come in the order of their ticks. */
    public void add(int unit, int tick, double value) {
        if (size == values.length) {
            units = Arrays.copyOf(units, 2 * size);
            ticks = Arrays.copyOf(ticks, 2 * size);
            values = Arrays.copyOf(values, 2 * size);
        }
        units[size] = unit;
        ticks[size] = tick;
        values[size++] = value;
    }

    public int size() {
        return size;
    }

    public int unit(int cell) {
        return units[cell];
    }

    public int tick(int cell) {
        return ticks[cell];
    }

    public double value(int cell) {
        return values[cell];
    }

    public int start(int unit) {
        return starts[unit];
    }

    public boolean treated(int cell) {
        return ticks[cell] >= starts[units[cell]];
    }

    /** The ticks since a cell's unit was first treated, which are negative before. It must be one that ever is. */
    public int since(int cell) {
        return ticks[cell] - starts[units[cell]];
    }

    int cluster(int cell) {
        return clusters[units[cell]];
    }

    /** There are no more clusters than units. */
    int unitCount() {
        return clusters.length;
    }

    int tickCount() {
        return size == 0 ? 0 : ticks[size - 1] + 1;
    }
}
