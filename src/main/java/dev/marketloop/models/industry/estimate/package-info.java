/** Internal. Pseudo-likelihood estimators and their errors. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.industry.estimate;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
