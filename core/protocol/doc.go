// Package protocol carries a [core.Method] over gRPC: [Register] is the plugin's
// end and [Client] the host's. It starts no process; programs use the packages
// host and sdk, which do.
//
// The messages are defined in kaiho.proto, and docs/protocol.md is the reference.
package protocol

//go:generate protoc --go_out=internal/pb --go_opt=paths=source_relative --go-grpc_out=internal/pb --go-grpc_opt=paths=source_relative kaiho.proto

// Version changes only when a host and a plugin that differ in it could
// misunderstand each other. A new field that may be ignored does not change it.
const Version = 1

// The host sets the environment variable CookieKey to CookieValue, by which a
// plugin knows that no person has run it by mistake. It is not a secret.
const (
	CookieKey   = "KAIHO_PLUGIN"
	CookieValue = "method"
)

const (
	// maxMessageBytes bounds what a plugin can make the host read at once.
	maxMessageBytes = 1 << 30
	// chunkNumbers makes a data message a little under 256 KiB: it stays in
	// cache, and its framing costs nothing.
	chunkNumbers = 32_000
	// windowBytes is a fixed flow-control window. It spares the pings by which
	// gRPC sizes one, and bounds the data in flight.
	windowBytes = 4 << 20
)
