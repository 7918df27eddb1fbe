/** Internal. The households model's estimators. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.households.estimate;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
