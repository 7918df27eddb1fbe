/** Internal. The long run, and the list of equilibria. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.industry.question;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
