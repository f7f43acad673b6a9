/**
 * This build beside each release, which {@code .ci/released} builds. All are driven as users drive them: as processes,
 * over HTTP and through Kafka. The profile {@code released} runs these tests.
 */
package io.evenkeel.it.released;
