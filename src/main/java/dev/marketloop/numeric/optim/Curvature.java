package dev.marketloop.numeric.optim;

import dev.marketloop.numeric.linalg.Matrices;
import java.util.Arrays;
import java.util.List;
import org.apiguardian.api.API;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** A function's value, gradient and information (minus its Hessian) at one point. Loops add their terms to it. */
@API(status = API.Status.EXPERIMENTAL)
public final class Curvature {
    private double value;
    private final double[] gradient;
    private final DMatrixRMaj information;

    public Curvature(int size) {
        this(new double[size], size);
    }

    private Curvature(double[] gradient, int rows) {
        this.gradient = gradient;
        information = new DMatrixRMaj(rows, rows);
    }

    /** With no room for the information, which may be too large to hold. */
    public static Curvature ofGradient(double value, double[] gradient) {
        Curvature curvature = new Curvature(gradient, 0);
        curvature.value = value;
        return curvature;
    }

    /** With no information. */
    public static Curvature of(double value, double[] gradient) {
        Curvature curvature = new Curvature(gradient.length);
        curvature.value = value;
        System.arraycopy(gradient, 0, curvature.gradient, 0, gradient.length);
        return curvature;
    }

    public Curvature withInformation(DMatrixRMaj other) {
        Curvature copy = of(value, gradient);
        copy.information.setTo(other);
        return copy;
    }

    /** By the chain rule, for arguments that are linear in new ones. The Jacobian has a row for each old argument. */
    public Curvature through(DMatrixRMaj jacobian) {
        DMatrixRMaj transposed = CommonOps_DDRM.transpose(jacobian, null);
        return of(value, Matrices.times(transposed, gradient))
                .withInformation(Matrices.sandwich(transposed, information));
    }

    public boolean finite() {
        return Double.isFinite(value + Matrices.largest(gradient) + Matrices.largest(information.data));
    }

    /** Adds the parts in order, into the first. */
    public static Curvature sum(List<Curvature> parts) {
        Curvature total = parts.get(0);
        for (Curvature part : parts.subList(1, parts.size())) {
            total.add(part.value);
            Arrays.setAll(total.gradient, i -> total.gradient[i] + part.gradient[i]);
            CommonOps_DDRM.addEquals(total.information, part.information);
        }
        return total;
    }

    public void add(double term) {
        value += term;
    }

    public void add(double weight, Curvature other) {
        value += weight * other.value;
        Arrays.setAll(gradient, i -> gradient[i] + weight * other.gradient[i]);
        CommonOps_DDRM.addEquals(information, weight, other.information);
    }

    public double value() {
        return value;
    }

    public double[] gradient() {
        return gradient;
    }

    public DMatrixRMaj information() {
        return information;
    }

    /** As one list of numbers, so that such lists add up as the curvatures do. */
    public double[] packed() {
        double[] packed = new double[1 + gradient.length + information.getNumElements()];
        packed[0] = value;
        System.arraycopy(gradient, 0, packed, 1, gradient.length);
        System.arraycopy(information.data, 0, packed, 1 + gradient.length, information.getNumElements());
        return packed;
    }

    public static Curvature unpacked(double[] packed) {
        // The length is 1 + n + n².
        int size = (int) Math.sqrt(packed.length - 1.0);
        Curvature curvature = new Curvature(size);
        curvature.value = packed[0];
        System.arraycopy(packed, 1, curvature.gradient, 0, size);
        System.arraycopy(packed, 1 + size, curvature.information.data, 0, size * size);
        return curvature;
    }
}
