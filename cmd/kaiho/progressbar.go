package main

import (
	"fmt"
	"io"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/kaiho-opt/kaiho/cmd/kaiho/internal/summary"
)

const barWidth = 40

// A progressBar counts an experiment's runs, on a terminal only.
type progressBar struct {
	// messages prints above the bar.
	messages io.Writer
	progress *mpb.Progress
	bar      *mpb.Bar
}

func newProgressBar(w io.Writer, done, total int) *progressBar {
	if asTerminal(w) == nil || done == total {
		return &progressBar{messages: w}
	}
	progress := mpb.New(mpb.WithOutput(w), mpb.WithWidth(barWidth))
	bar := progress.AddBar(int64(total-done), mpb.BarRemoveOnComplete(),
		mpb.PrependDecorators(decor.CountersNoUnit("%d of %d runs")),
		mpb.AppendDecorators(decor.AverageETA(decor.ET_STYLE_GO), decor.Name(" left")))
	return &progressBar{messages: progress, progress: progress, bar: bar}
}

func (b *progressBar) advance() {
	if b.bar != nil {
		b.bar.Increment()
	}
}

func (b *progressBar) say(format string, args ...any) {
	_, _ = fmt.Fprintln(b.messages, summary.Plain(fmt.Sprintf(format, args...))) // a courtesy
}

func (b *progressBar) close() {
	if b.bar != nil {
		b.bar.Abort(true)
		b.progress.Wait()
	}
}
