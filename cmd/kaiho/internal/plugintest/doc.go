// Package plugintest has no code. Its tests run the built kaiho with plugins
// that are ours, that misbehave, and that follow the author's guide.
package plugintest
