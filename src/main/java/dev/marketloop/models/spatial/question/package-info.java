/** Internal. The spatial model's questions. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.spatial.question;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
