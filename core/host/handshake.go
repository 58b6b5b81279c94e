package host

import (
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/hashicorp/go-plugin"

	"github.com/kaiho-opt/kaiho/core/protocol"
)

// checkHandshake says what is wrong with a plugin's first line, which should be
// CORE|VERSION|NETWORK|ADDRESS|grpc. go-plugin reads the line too, but its
// messages do not tell a user what to do.
func checkHandshake(line string) error {
	fields := strings.Split(strings.TrimSpace(line), "|")
	if len(fields) < 5 || fields[0] != strconv.Itoa(plugin.CoreProtocolVersion) {
		return fmt.Errorf("printed %q before the handshake: either it is not a Kaiho plugin, or it must print to standard error instead",
			printable(strings.TrimSpace(line)))
	}
	version, err := strconv.Atoi(fields[1])
	switch {
	case err != nil || fields[4] != string(plugin.ProtocolGRPC):
		return fmt.Errorf("is not a Kaiho plugin: its handshake is %q", printable(strings.TrimSpace(line)))
	case version > protocol.Version:
		return fmt.Errorf("speaks version %d of the protocol, and this Kaiho only version %d: upgrade Kaiho", version, protocol.Version)
	case version < protocol.Version:
		return fmt.Errorf("speaks version %d of the protocol, and this Kaiho version %d: upgrade the plugin, or rebuild it with a newer SDK", version, protocol.Version)
	}
	if address, err := netip.ParseAddrPort(fields[3]); fields[2] == "unix" || fields[2] == "tcp" && err == nil && address.Addr().IsLoopback() {
		return nil
	}
	return fmt.Errorf("broke the protocol: it listens on %q, which is neither a Unix socket nor a loopback address", printable(fields[2]+" "+fields[3]))
}

// maxSocketParent leaves room for "/plugin-dirNNNNNNNNNN/pluginNNNNNNNNNN" in
// the 103 bytes that a socket's path may have on macOS; Linux allows 107.
const maxSocketParent = 60

// socketParent returns the folder in which to make the socket's private folder:
// the temporary one, unless a socket cannot be made there.
func socketParent() string {
	dir := os.TempDir()
	if runtime.GOOS == "windows" || len(dir) <= maxSocketParent && filepath.IsAbs(dir) && !strings.ContainsAny(dir, "|\n") && writable(dir) {
		return dir
	}
	return "/tmp"
}
