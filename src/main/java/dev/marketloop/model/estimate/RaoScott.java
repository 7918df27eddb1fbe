package dev.marketloop.model.estimate;

import dev.marketloop.econometrics.inference.Scores;
import dev.marketloop.model.Estimate;
import dev.marketloop.model.Value;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.Optional;
import org.apache.commons.statistics.distribution.ChiSquaredDistribution;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Rao and Scott's likelihood-ratio test. With clusters or unequal weights, the ratio is a sum of χ² variables of one degree of freedom,
 * each times a design effect.
 *
 * @param sum that of the design effects
 * @param squares the sum of their squares
 */
public record RaoScott(int df, double sum, double squares) {
    /**
     * The design effects are the eigenvalues of (A⁻¹ − J(J'AJ)⁻¹J')B. It is empty if A is singular, or if B shows no variance.
     *
     * @param larger the larger model's scores, whose first step is the likelihood
     * @param embedding J, the derivatives of its parameters in those of the smaller model
     */
    public static Optional<RaoScott> of(Scores larger, DMatrixRMaj embedding) {
        int size = embedding.numRows;
        DMatrixRMaj information = Matrices.block(larger.information(), 0, size);
        DMatrixRMaj kept = Matrices.sandwich(CommonOps_DDRM.transpose(embedding, null), information);
        return Matrices.inverse(information)
                .flatMap(all -> Matrices.inverse(kept)
                        .map(own -> CommonOps_DDRM.subtract(all, Matrices.sandwich(embedding, own), null)))
                .map(tested -> CommonOps_DDRM.mult(tested, Matrices.block(larger.variance(), 0, size), null))
                .map(effects -> new RaoScott(
                        size - embedding.numCols,
                        CommonOps_DDRM.trace(effects),
                        CommonOps_DDRM.trace(CommonOps_DDRM.mult(effects, effects, null))))
                .filter(found -> found.sum > 1e-9);
    }

    /** The ratio over the mean design effect. The p-value also allows for their spread, by Satterthwaite's degrees of freedom. */
    public Value.Fields test(double ratio, Estimate larger) {
        double degrees = sum * sum / squares;
        double scaled = ratio * sum / squares;
        return Value.fields()
                .with("statistic", ratio * df / sum)
                .withCount("df", df)
                .with(
                        "p_value",
                        FewClusters.of(larger)
                                .map(few -> few.ratio(scaled, degrees))
                                .orElseGet(
                                        () -> ChiSquaredDistribution.of(degrees).survivalProbability(scaled)))
                .with("design_effect", sum / df);
    }
}
