/** What the outcomes of attempts teach: how long each kind of job takes, and which nodes fail it. */
@NullMarked
package io.evenkeel.internal.scheduling.learning;

import org.jspecify.annotations.NullMarked;
