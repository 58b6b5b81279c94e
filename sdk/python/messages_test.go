package python

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/descriptorpb"

	"github.com/kaiho-opt/kaiho/core"
	"github.com/kaiho-opt/kaiho/core/protocol"
)

const regenerate = "run: go generate ./core/protocol ./sdk/python"

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// find returns the first group of the pattern in a file.
func find(t *testing.T, path, pattern string) string {
	t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(read(t, path))
	if match == nil {
		t.Fatalf("%s has nothing like %s", path, pattern)
	}
	return match[1]
}

// pythonDescriptor returns the descriptor from which Python builds its classes.
func pythonDescriptor(t *testing.T) *descriptorpb.FileDescriptorProto {
	t.Helper()
	literal := find(t, "kaiho/kaiho_pb2.py", `AddSerializedFile\(b'(.*)'\)`)
	encoded, err := strconv.Unquote(`"` + strings.NewReplacer(`\\`, `\\`, `\'`, `'`).Replace(literal) + `"`)
	if err != nil {
		t.Fatal(err)
	}
	var file descriptorpb.FileDescriptorProto
	if err := proto.Unmarshal([]byte(encoded), &file); err != nil {
		t.Fatal(err)
	}
	return &file
}

// dropJSONNames removes what protoc leaves out for Python.
func dropJSONNames(messages []*descriptorpb.DescriptorProto) {
	for _, message := range messages {
		for _, field := range message.Field {
			field.JsonName = nil
		}
		dropJSONNames(message.NestedType)
	}
}

func TestPythonsMessagesAreTheHosts(t *testing.T) {
	compiled, err := protoregistry.GlobalFiles.FindFileByPath("kaiho.proto")
	if err != nil {
		t.Fatal(err)
	}
	want := protodesc.ToFileDescriptorProto(compiled)
	if dropJSONNames(want.MessageType); !proto.Equal(pythonDescriptor(t), want) {
		t.Error("kaiho_pb2.py and kaiho.pb.go differ; " + regenerate)
	}
}

func TestPythonsMessagesAreTheProtoFiles(t *testing.T) {
	if _, err := exec.LookPath("protoc"); err != nil {
		t.Skip("protoc is not installed")
	}
	const source = "../../core/protocol/kaiho.proto"
	read(t, source) // A cached result now depends on the file.
	out := filepath.Join(t.TempDir(), "descriptors")
	if output, err := exec.Command("protoc", "--proto_path", filepath.Dir(source), "--descriptor_set_out", out, filepath.Base(source)).CombinedOutput(); err != nil {
		t.Fatalf("protoc: %v\n%s", err, output)
	}
	var set descriptorpb.FileDescriptorSet
	if err := proto.Unmarshal([]byte(read(t, out)), &set); err != nil {
		t.Fatal(err)
	}
	want := set.File[0]
	if dropJSONNames(want.MessageType); !proto.Equal(pythonDescriptor(t), want) {
		t.Error("kaiho_pb2.py and kaiho.proto differ; " + regenerate)
	}
}

func TestPythonsVersionsAreTheHosts(t *testing.T) {
	if got := find(t, "kaiho/server.py", `_PROTOCOL_VERSION = (\d+)`); got != strconv.Itoa(protocol.Version) {
		t.Errorf("server.py speaks version %s of the protocol, and the host %d", got, protocol.Version)
	}
	if got := find(t, "pyproject.toml", `\nversion = "(.*)"`); got != core.Version {
		t.Errorf("pyproject.toml has the version %s, and core %s", got, core.Version)
	}
}

func TestTheGuideShowsTheExample(t *testing.T) {
	if !strings.Contains(read(t, "../../docs/python.md"), read(t, "examples/kaiho-method-descent")) {
		t.Error("docs/python.md does not hold examples/kaiho-method-descent as it is")
	}
}
