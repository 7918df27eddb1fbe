package dev.marketloop.models.ranks;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A convex set of values, which may be unbounded, by its corners. A corner is (v, w), standing for the point v/w, or for the direction v
 * if w is 0. Cells lie within one orthant, so that cutting them only ever adds numbers of one sign, and loses no digits.
 *
 * @param corners each is {@code size + 1} numbers, whose sizes sum to 1
 * @param faces for each corner, the {@code size} faces that meet there, in rising order. A corner where more meet is held several times
 */
record Polyhedron(int size, double[] corners, int[] faces, int nextFace) {
    /** A plane of unit size passes through a corner at which it is within this of 0. */
    static final double ROUNDING = 1e-14;

    /** The orthant that is negative in the values whose bits are set. */
    static Polyhedron orthant(int size, int negatives) {
        double[] corners = new double[(size + 1) * (size + 1)];
        int[] faces = new int[(size + 1) * size];
        for (int corner = 0; corner <= size; corner++) {
            corners[corner * (size + 2)] = (negatives >> corner & 1) == 1 ? -1 : 1;
            for (int i = 0; i < size; i++) {
                faces[corner * size + i] = i < corner ? i : i + 1;
            }
        }
        return new Polyhedron(size, corners, faces, size + 1);
    }

    int count() {
        return corners.length / (size + 1);
    }

    /** The product of a corner with the plane whose numbers begin at {@code from}. */
    double height(int corner, double[] planes, int from) {
        // The common sizes are unrolled, as the loop would cost more than its products.
        int at = corner * (size + 1);
        if (size == 1) {
            return corners[at] * planes[from] + corners[at + 1] * planes[from + 1];
        }
        if (size == 2) {
            return corners[at] * planes[from] + corners[at + 1] * planes[from + 1] + corners[at + 2] * planes[from + 2];
        }
        if (size == 3) {
            return corners[at] * planes[from]
                    + corners[at + 1] * planes[from + 1]
                    + corners[at + 2] * planes[from + 2]
                    + corners[at + 3] * planes[from + 3];
        }
        double height = 0;
        for (int k = 0; k <= size; k++) {
            height += corners[at + k] * planes[from + k];
        }
        return height;
    }

    double weight(int corner) {
        return corners[corner * (size + 1) + size];
    }

    /** The part on one side of a plane; it has no corners if there is none. */
    Polyhedron cut(double[] planes, int from, int side) {
        int count = count();
        double[] heights = new double[count];
        int kept = 0;
        for (int corner = 0; corner < count; corner++) {
            double height = side * height(corner, planes, from);
            heights[corner] = Math.abs(height) <= ROUNDING ? 0 : height;
            kept += heights[corner] > 0 ? 1 : 0;
        }
        double[] newCorners = new double[kept * (size + 1) * (size + 1)];
        int[] newFaces = new int[kept * (size + 1) * size];
        int made = 0;
        for (int in = 0; in < count; in++) {
            if (heights[in] <= 0) {
                continue;
            }
            System.arraycopy(corners, in * (size + 1), newCorners, made * (size + 1), size + 1);
            System.arraycopy(faces, in * size, newFaces, made++ * size, size);
            for (int out = 0; out < count; out++) {
                int apart = heights[out] > 0 ? -1 : edge(in, out);
                if (apart >= 0) {
                    for (int k = 0; k <= size; k++) {
                        newCorners[made * (size + 1) + k] = (heights[in] * corners[out * (size + 1) + k]
                                        - heights[out] * corners[in * (size + 1) + k])
                                / (heights[in] - heights[out]);
                    }
                    for (int i = 0; i < size - 1; i++) {
                        newFaces[made * size + i] = faces[in * size + (i < apart ? i : i + 1)];
                    }
                    newFaces[++made * size - 1] = nextFace;
                }
            }
        }
        return new Polyhedron(
                size, Arrays.copyOf(newCorners, made * (size + 1)), Arrays.copyOf(newFaces, made * size), nextFace + 1);
    }

    /** If two corners share an edge, the place of the one face of the first that the other lacks; else -1. */
    private int edge(int one, int other) {
        int apart = -1;
        for (int i = 0, k = 0; i < size; i++) {
            int face = faces[one * size + i];
            while (k < size && faces[other * size + k] < face) {
                k++;
            }
            if (k == size || faces[other * size + k] != face) {
                if (apart >= 0) {
                    return -1;
                }
                apart = i;
            }
        }
        return apart;
    }

    /** A corner's point. For a direction it is a point of the cell far along it. */
    double[] point(int corner) {
        double[] own = Arrays.copyOfRange(corners, corner * (size + 1), corner * (size + 1) + size);
        if (weight(corner) > 0) {
            return Arrays.stream(own).map(v -> v / weight(corner)).toArray();
        }
        double[] inside = inside();
        return Matrices.plus(inside, 2 * (1 + Matrices.largest(inside)), own);
    }

    /** A point well within it: the mean of its finite corners, and then a step along each direction. */
    double[] inside() {
        long finite =
                IntStream.range(0, count()).filter(corner -> weight(corner) > 0).count();
        double[] sum = new double[size];
        for (int corner = 0; corner < count(); corner++) {
            for (int k = 0; k < size; k++) {
                sum[k] += corners[corner * (size + 1) + k]
                        / (weight(corner) > 0 ? weight(corner) * (double) finite : count());
            }
        }
        return sum;
    }
}
