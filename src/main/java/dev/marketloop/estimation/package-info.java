/** Internal. Pipelines that feed any estimator from a stream of ticks. No result here depends on the wall clock. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.estimation;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
