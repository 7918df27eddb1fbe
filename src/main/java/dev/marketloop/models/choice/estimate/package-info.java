/** Internal. The choice model's likelihood and estimators. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.choice.estimate;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
