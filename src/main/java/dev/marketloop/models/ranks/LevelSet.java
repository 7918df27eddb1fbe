package dev.marketloop.models.ranks;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The extreme points of the set of values that score at least some level: along each axis, and for a few values each diagonal too. */
final class LevelSet implements HyperplaneArrangement.Goal {
    private static final int MOST_FOR_DIAGONALS = 3;

    private final HyperplaneArrangement arrangement;
    /** Whether the level is the best score that has been met. */
    private final boolean rising;

    double level;
    /** One set of values that reaches the level. */
    double[] inside;
    /** Down and then up each searched axis, and then the diagonals. Each ends in a 0, so that it is a plane through the origin. */
    private final List<double[]> directions = new ArrayList<>();

    private final double[] farthest;
    private final double[][] points;

    /** For the highest score. */
    static LevelSet ofBest(HyperplaneArrangement arrangement) {
        return new LevelSet(arrangement, true, -1, new double[0]);
    }

    /** For a level that is no higher than this one's. */
    LevelSet downTo(double lower) {
        return new LevelSet(arrangement, false, lower, inside);
    }

    LevelSet searched(double[] weights) {
        arrangement.search(weights, weights, this);
        return this;
    }

    private LevelSet(HyperplaneArrangement arrangement, boolean rising, double level, double[] inside) {
        this.arrangement = arrangement;
        this.rising = rising;
        this.level = level;
        this.inside = inside;
        int size = arrangement.size;
        for (int end = 0; end < 2 * size; end++) {
            directions.add(new double[size + 1]);
            directions.get(end)[end / 2] = end % 2 == 0 ? -1 : 1;
        }
        for (int one = 0; one < 2 * size && size <= MOST_FOR_DIAGONALS; one++) {
            for (int other = one / 2 * 2 + 2; other < 2 * size; other++) {
                directions.add(Matrices.plus(directions.get(one), 1, directions.get(other)));
            }
        }
        farthest = new double[directions.size()];
        Arrays.fill(farthest, Double.NEGATIVE_INFINITY);
        points = new double[directions.size()][];
        Arrays.fill(points, inside);
    }

    /** A value's low end, for side 0, or its high end. */
    double end(int value, int side) {
        int place = arrangement.place(value);
        return place < 0
                ? inside[value]
                : farthest[2 * place + side] == Double.POSITIVE_INFINITY
                        ? (2 * side - 1) * Double.POSITIVE_INFINITY
                        : points[2 * place + side][value];
    }

    /** Each value's two ends, and then the diagonals'. */
    List<double[]> points() {
        return Stream.concat(
                        IntStream.range(0, 2 * inside.length)
                                .mapToObj(end -> arrangement.place(end / 2) < 0
                                        ? inside
                                        : points[2 * arrangement.place(end / 2) + end % 2]),
                        Arrays.stream(points).skip(2L * arrangement.size))
                .toList();
    }

    @Override
    public boolean enter(HyperplaneArrangement.Branch branch) {
        if (branch.sure() + branch.open() < level) {
            return false;
        }
        Polyhedron cell = branch.cell();
        if (rising && branch.sure() + branch.open() > level) {
            if (branch.open() > 0) {
                return true;
            }
            level = branch.sure();
            inside = arrangement.values(cell.inside());
            Arrays.fill(farthest, Double.NEGATIVE_INFINITY);
        }
        for (int i = 0; i < farthest.length; i++) {
            for (int corner = 0; corner < cell.count(); corner++) {
                double height = cell.height(corner, directions.get(i), 0);
                double reach = cell.weight(corner) > 0
                        ? height / cell.weight(corner)
                        : height > Polyhedron.ROUNDING ? Double.POSITIVE_INFINITY : Double.NEGATIVE_INFINITY;
                if (reach > farthest[i]) {
                    if (branch.sure() < level) {
                        return true;
                    }
                    farthest[i] = reach;
                    points[i] = arrangement.values(cell.point(corner));
                }
            }
        }
        return false;
    }
}
