package dev.marketloop.models.choice.estimate;

import dev.marketloop.numeric.Portable;
import dev.marketloop.numeric.random.ProposalShape;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Where one person's draws are put, among the standard normals behind their tastes: at centre + root · draw.
 *
 * @param root lower triangular
 * @param drift how far the posterior moves in each dimension when each coefficient's index does; null if it stays put
 */
record Proposal(
        double[] centre,
        DMatrixRMaj root,
        ProposalShape shape,
        @Nullable DMatrixRMaj drift) {
    static Proposal population(int dimensions) {
        return new Proposal(new double[dimensions], CommonOps_DDRM.identity(dimensions), ProposalShape.NORMAL, null);
    }

    double logVolume() {
        double sum = 0;
        for (int d = 0; d < centre.length; d++) {
            sum += Portable.log(root.get(d, d));
        }
        return sum;
    }
}
