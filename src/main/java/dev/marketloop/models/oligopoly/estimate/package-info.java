/** Internal. The oligopoly model's estimators. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.oligopoly.estimate;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
