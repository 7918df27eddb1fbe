/**
 * Internal. A subscription game between a household's two members, after Huang. {@code Chances} holds the model's probabilities,
 * {@code Likelihood} sums them, and {@code Search} finds the maximum for all three estimators.
 */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.households;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
