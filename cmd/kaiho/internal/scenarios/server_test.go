//go:build unix

package scenarios

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"math/big"
	"net"
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// serverVariable makes the test binary a NATS server, so that a test can kill one.
const serverVariable = "SCENARIO_NATS_CONFIG"

func serveNATS(config string) {
	options, err := server.ProcessConfigFile(config)
	if err != nil {
		panic(err)
	}
	options.NoSigs = true
	nats, err := server.NewServer(options)
	if err != nil {
		panic(err)
	}
	if nats.Start(); !nats.ReadyForConnections(patience) {
		panic("the server did not start")
	}
	fmt.Println("listening on", nats.Addr())
	// End with the test that started it.
	for parent := os.Getppid(); os.Getppid() == parent; {
		time.Sleep(time.Second)
	}
	os.Exit(0)
}

// startServer runs a server on loopback, at address or else on a free port, and
// returns where. Its store is in the stage's folder "jetstream".
func (s *stage) startServer(address, settings string) (*process, string) {
	s.Helper()
	if address == "" {
		address = "127.0.0.1:-1"
	}
	host, port, _ := strings.Cut(address, ":")
	s.write("nats.conf", fmt.Sprintf("host: %q\nport: %s\n%s\n", host, port, settings))
	self, err := os.Executable()
	s.must(err)
	p := s.spawn([]string{serverVariable + "=nats.conf"}, self)
	s.await("the server listens", func() bool { return strings.HasSuffix(p.text(), "\n") })
	_, err = fmt.Sscanf(p.text(), "listening on %s", &address)
	s.must(err)
	return p, address
}

const withJetStream = `jetstream: {store_dir: "."}` + "\n"

// writeCertificate writes cert.pem and key.pem: an authority that is also the
// certificate of 127.0.0.1, as server and as client.
func (s *stage) writeCertificate() {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	s.must(err)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	s.must(err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	s.must(err)
	s.write("cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})))
	s.write("key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
}
