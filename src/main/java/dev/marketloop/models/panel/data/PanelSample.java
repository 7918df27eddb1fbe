package dev.marketloop.models.panel.data;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.Workers;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Some of each cell's trips, with the alternatives that they choose and the effects that were last found for them. A cell's first
 * alternative has no effect of its own, and the others' are measured against it, at the cell's mean of each column.
 */
public final class PanelSample {
    /** Cells are shared out to threads in blocks of about this many trips. */
    private static final int BLOCK_TRIPS = 1 << 15;

    private static final int CELLS_FOR_PILOT = 4096;
    private static final int GOLDEN_RATIO = 0x9E3779B9;

    /** Which of a cell's trips count. The first half has the odd one. */
    public enum Part {
        ALL,
        FIRST_HALF,
        SECOND_HALF,
        /** All the trips of one cell in 32, spread evenly but in no cycle. */
        PILOT
    }

    public final Trips trips;
    /** By cell, a bit for each alternative that is chosen there. */
    public final int[] chosen;
    /** Where each cell's effects begin, and then their number. */
    public final int[] offsets;

    /** By kept cell, how many count vectors lie between zero and its own, or the largest int. */
    public final int[] states;

    public final double[] effects;
    public final int keptCells;
    public final int keptTrips;

    private final Part part;
    private final int[] blocks;

    /** The effects start at their maximum for slopes of 0. */
    public PanelSample(Trips trips, Part part, Workers workers) {
        this.trips = trips;
        this.part = part;
        IntStream.Builder firsts = IntStream.builder().add(0);
        for (int cell = 1, last = 0; cell < trips.cells; cell++) {
            if (trips.starts[cell] - trips.starts[last] >= BLOCK_TRIPS) {
                firsts.add(cell);
                last = cell;
            }
        }
        blocks = firsts.add(trips.cells).build().toArray();
        chosen = new int[trips.cells];
        offsets = new int[trips.cells + 1];
        int cells = 0;
        int kept = 0;
        for (int cell = 0; cell < trips.cells; cell++) {
            int bits = 0;
            for (int trip = from(cell), end = to(cell); trip < end; trip++) {
                bits |= 1 << trips.choice[trip];
            }
            chosen[cell] = bits;
            offsets[cell + 1] = offsets[cell] + Math.max(0, Integer.bitCount(bits) - 1);
            cells += kept(cell) ? 1 : 0;
            kept += kept(cell) ? to(cell) - from(cell) : 0;
        }
        keptCells = cells;
        keptTrips = kept;
        effects = new double[offsets[trips.cells]];
        states = new int[trips.cells];
        inBlocks(workers, this::start);
    }

    /** Some of a large sample's cells, a search on which first saves passes over all. */
    public Optional<PanelSample> pilot(Workers workers) {
        return part == Part.ALL && keptCells >= CELLS_FOR_PILOT
                ? Optional.of(new PanelSample(trips, Part.PILOT, workers))
                : Optional.empty();
    }

    private int start(int fromCell, int toCell) {
        int[] counts = new int[trips.alternatives.size()];
        for (int cell = fromCell; cell < toCell; cell++) {
            Arrays.fill(counts, 0);
            for (int trip = from(cell), end = to(cell); kept(cell) && trip < end; trip++) {
                counts[trips.choice[trip]]++;
            }
            double vectors = 1;
            for (int count : counts) {
                vectors *= count + 1;
            }
            states[cell] = (int) vectors;
            int at = offsets[cell];
            for (int rest = chosen[cell] & (chosen[cell] - 1); rest != 0; rest &= rest - 1) {
                effects[at++] = (trips.spec.probit() ? 0.6 : 1)
                        * Portable.log((double) counts[Integer.numberOfTrailingZeros(rest)]
                                / counts[Integer.numberOfTrailingZeros(chosen[cell])]);
            }
        }
        return toCell;
    }

    public int from(int cell) {
        return part == Part.SECOND_HALF ? middle(cell) : trips.starts[cell];
    }

    public int to(int cell) {
        if (part == Part.PILOT && (cell * GOLDEN_RATIO) >>> 27 != 0) {
            return from(cell);
        }
        return part == Part.FIRST_HALF ? middle(cell) : trips.starts[cell + 1];
    }

    private int middle(int cell) {
        return trips.starts[cell] + (trips.starts[cell + 1] - trips.starts[cell] + 1) / 2;
    }

    /** A cell with one alternative says nothing of the slopes. */
    public boolean kept(int cell) {
        return offsets[cell + 1] > offsets[cell];
    }

    /** The {@link #states} of the kept cells that have at most this many. */
    public IntStream statesUpTo(int limit) {
        return IntStream.range(0, trips.cells)
                .filter(cell -> kept(cell) && states[cell] <= limit)
                .map(cell -> states[cell]);
    }

    /** Work on ranges of cells, whose bounds do not depend on the threads. */
    public <T> List<T> inBlocks(Workers workers, Workers.Range<T> work) {
        return workers.map(blocks.length - 1, block -> work.apply(blocks[block], blocks[block + 1]));
    }
}
