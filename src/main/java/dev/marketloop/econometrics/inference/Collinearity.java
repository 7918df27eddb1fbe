package dev.marketloop.econometrics.inference;

import dev.marketloop.input.Spelling;
import dev.marketloop.numeric.linalg.Matrices;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * A column that is a combination of earlier ones.
 *
 * @param partners the columns that it combines, and no others; none if it is 0 throughout
 */
public record Collinearity(int column, List<Integer> partners) {
    /** A column takes no part if it supplies less than this share of the combination's length. */
    private static final double NEGLIGIBLE = 1e-5;

    private static final int MOST_NAMED = 20;

    /** The first among the columns of X, from X'X or an information matrix. */
    public static Optional<Collinearity> find(DMatrixRMaj products) {
        int column = Matrices.firstDependent(products);
        return column < 0 ? Optional.empty() : Optional.of(of(products, column));
    }

    /** Regresses a column that is known to be the first dependent one on those before it. */
    public static Collinearity of(DMatrixRMaj products, int column) {
        double squares = products.get(column, column);
        if (column == 0 || !(squares > 0)) {
            return new Collinearity(column, List.of());
        }
        double[] cross = IntStream.range(0, column)
                .mapToDouble(k -> products.get(column, k))
                .toArray();
        double[] weights = Matrices.inverse(CommonOps_DDRM.extract(products, 0, column, 0, column))
                .map(inverse -> Matrices.times(inverse, cross))
                .orElse(cross);
        return new Collinearity(
                column,
                IntStream.range(0, column)
                        .filter(k -> Math.abs(weights[k]) * Math.sqrt(products.get(k, k) / squares) > NEGLIGIBLE)
                        .boxed()
                        .toList());
    }

    /** As in "'cents' is collinear with 'price'". */
    public String describe(List<String> names) {
        return Spelling.quote(names.get(column))
                + (partners.isEmpty()
                        ? " is 0 throughout"
                        : partners.stream()
                                .limit(MOST_NAMED)
                                .map(k -> Spelling.quote(names.get(k)))
                                .collect(Collectors.joining(
                                        ", ", " is collinear with ", partners.size() > MOST_NAMED ? " and more" : "")));
    }
}
