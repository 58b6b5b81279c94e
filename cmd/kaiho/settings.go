package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/solve"
	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/yamldoc"
	"github.com/kaiho-opt/kaiho/core/host"
)

// The settings. Each is a flag, a KAIHO_ variable and a key of the user's
// settings file, in that order of precedence.
const (
	keyPluginDir = "plugin-dir"
	keyThreads   = "threads"
	keyTimeout   = "timeout"
	keyJobs      = "jobs"
)

var settingKeys = []string{keyPluginDir, keyThreads, keyTimeout, keyJobs}

// maxParallel is far above any machine's cores, and low enough to size a pool by.
const maxParallel = 4096

// settings are what belongs to the user and the machine rather than to a problem.
type settings struct {
	// pluginPath lists every folder that is searched for plugins.
	pluginPath    []string
	threads, jobs int
	timeout       time.Duration
	// timeoutFlag says that the timeout is from the command line, and so outranks a file's.
	timeoutFlag bool
}

// load reads the settings. Values are parsed here, from their text, since viper
// turns a bad one into zero.
func (s *settings) load(flags *pflag.FlagSet) error {
	v := viper.New()
	v.SetEnvPrefix("KAIHO")
	v.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	v.AutomaticEnv()
	file, err := readSettingsFile(v)
	if err != nil {
		return err
	}
	if err := v.BindPFlags(flags); err != nil {
		return err
	}
	s.pluginPath = host.SearchPath(pluginDirs(v, flags, file)...)
	s.timeoutFlag = flags.Changed(keyTimeout)
	parsers := map[string]func(text string) error{
		keyThreads: func(text string) (err error) { s.threads, err = parseCount(text); return err },
		keyJobs:    func(text string) (err error) { s.jobs, err = parseCount(text); return err },
		keyTimeout: func(text string) (err error) { s.timeout, err = solve.ParseTimeout(text); return err },
	}
	for _, key := range settingKeys {
		if parse := parsers[key]; parse != nil && v.IsSet(key) {
			if err := parse(fmt.Sprint(v.Get(key))); err != nil {
				return fmt.Errorf("%s: %w", origin(key, flags, file), err)
			}
		}
	}
	return nil
}

// readSettingsFile gives viper the user's settings file, if any, and returns its path.
func readSettingsFile(v *viper.Viper) (string, error) {
	folder, err := os.UserConfigDir()
	if err != nil {
		return "", nil // a user without a home has no settings file
	}
	path := filepath.Join(folder, "kaiho", "settings.yaml")
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	// viper knows no line numbers, so the keys are checked first.
	root, err := yamldoc.ReadFile(path)
	if err != nil || root.Kind == yamldoc.Null {
		return path, err
	}
	if err := root.CheckKeys(settingKeys...); err != nil {
		return "", err
	}
	v.SetConfigType("yaml")
	return path, v.ReadConfig(strings.NewReader(root.YAML()))
}

// pluginDirs returns the folders that the user named. Those in the settings file
// are relative to it, so that they never depend on the working folder.
func pluginDirs(v *viper.Viper, flags *pflag.FlagSet, file string) []string {
	dirs := v.GetStringSlice(keyPluginDir)
	if one, ok := v.Get(keyPluginDir).(string); ok {
		dirs = filepath.SplitList(one)
	}
	for i, dir := range dirs {
		if !flags.Changed(keyPluginDir) && os.Getenv(envName(keyPluginDir)) == "" && !filepath.IsAbs(dir) {
			dirs[i] = filepath.Join(filepath.Dir(file), dir)
		}
	}
	return dirs
}

func envName(key string) string { return "KAIHO_" + strings.ToUpper(strings.ReplaceAll(key, "-", "_")) }

// origin names where the value of a setting came from.
func origin(key string, flags *pflag.FlagSet, file string) string {
	switch {
	case flags.Changed(key):
		return "--" + key
	case os.Getenv(envName(key)) != "":
		return envName(key)
	}
	return file + ": " + key
}

func parseCount(text string) (int, error) {
	count, err := strconv.Atoi(text)
	if err != nil || count < 0 || count > maxParallel {
		return 0, fmt.Errorf("%q is not a whole number from 0 (every core) to %d", text, maxParallel)
	}
	return count, nil
}
