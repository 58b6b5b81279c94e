package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// ReadFile returns the contents of a file or pipe of at most limit bytes. Its
// errors are of type [*Error].
func ReadFile(path string, limit int64) ([]byte, error) {
	at := Position{File: path}
	file, err := os.Open(path)
	if err != nil {
		return nil, at.Errorf("%s", fileFault(err))
	}
	defer file.Close() //nolint:errcheck // The file is only read.
	info, err := file.Stat()
	if err != nil {
		return nil, at.Errorf("%s", fileFault(err))
	}
	if info.IsDir() {
		return nil, at.Errorf("this is a folder, not a file")
	}
	if info.Size() <= limit {
		// With MinRead to spare, the buffer finds the end of the file without growing.
		buffer := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
		if _, err := buffer.ReadFrom(io.LimitReader(file, limit+1)); err != nil {
			return nil, at.Errorf("%s", fileFault(err))
		}
		if int64(buffer.Len()) <= limit {
			return buffer.Bytes(), nil
		}
	}
	return nil, at.Errorf("the file is larger than the limit of %s", byteCount(limit))
}

// fileFault returns the cause of err without the path, which the position gives.
func fileFault(err error) string {
	if errors.Is(err, fs.ErrNotExist) {
		return "no such file"
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return "cannot read the file: " + err.Error()
}

func byteCount(n int64) string {
	if n < 1<<20 {
		return fmt.Sprintf("%d bytes", n)
	}
	return fmt.Sprintf("%d MiB", n>>20)
}
