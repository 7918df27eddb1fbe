/** Internal. The households model's questions. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.households.question;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
