using System.Runtime.InteropServices;
using System.Threading;
using System.Threading.Tasks;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;
using IOException = System.IO.IOException;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Reads and writes the pipe behind a <c>PipeStream</c>. It holds no count of the pipe while it waits, so that closing
/// the stream closes that end at once.
/// </summary>
internal readonly struct PipeTransfers(FileStruct table, SafeHandle handle)
{
    public int Read(Span<byte> buffer)
    {
        int count;
        while (TryRead(buffer, out count) is { } pause)
            Check(pause.Queue.WaitInterruptibly(pause.Ticket, Deadline.Never).Error);
        return count;
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        for (int count; !bytes.IsEmpty; bytes = bytes[count..])
        {
            if (TryWrite(bytes, out count) is { } pause)
                Check(pause.Queue.WaitInterruptibly(pause.Ticket, Deadline.Never).Error);
        }
    }

    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        int count;
        while (TryRead(buffer.Span, out count) is { } pause)
            await WaitAsync(pause, cancellation).ConfigureAwait(false);
        return count;
    }

    public async Task WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
    {
        for (int count; !bytes.IsEmpty; bytes = bytes[count..])
        {
            if (TryWrite(bytes.Span, out count) is { } pause)
                await WaitAsync(pause, cancellation).ConfigureAwait(false);
        }
    }

    /// <summary>Waits on a thread of its own: a quiet pipe must not hold up one of the pool's.</summary>
    private static async Task WaitAsync((WaitQueue Queue, int Ticket) pause, CancellationToken cancellation)
    {
        var woken = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using CancellationTokenRegistration registration = cancellation.Register(pause.Queue.WakeAll);
        Check(KernelThread.Start("pipe waiter", () =>
        {
            pause.Queue.Wait(pause.Ticket);
            woken.SetResult();
        }).Error);
        await woken.Task.ConfigureAwait(false);
        cancellation.ThrowIfCancellationRequested();
    }

    private static void Check(KernelError error)
    {
        if (error is not (KernelError.None or KernelError.WouldBlock))
            throw new IOException(error.Describe(), (int)error);
    }

    /// <summary>Null if bytes were moved, and otherwise what to wait for.</summary>
    private (WaitQueue Queue, int Ticket)? TryRead(Span<byte> buffer, out int count)
    {
        using ARef<File> file = Hold();
        WaitQueue queue = file.Value.InputChanged ?? throw new IOException("This end of the pipe cannot be read.");
        int ticket = queue.Ticket;
        var target = new IoTarget(buffer);
        file.Value.Read(ref target, OpenFlags.NonBlocking).Fails(out count, out KernelError error);
        Check(error);
        return error == KernelError.None ? null : (queue, ticket);
    }

    private (WaitQueue Queue, int Ticket)? TryWrite(ReadOnlySpan<byte> bytes, out int count)
    {
        using ARef<File> file = Hold();
        WaitQueue queue = file.Value.OutputChanged ?? throw new IOException("This end of the pipe cannot be written.");
        int ticket = queue.Ticket;
        var source = new IoSource(bytes);
        KernelError error = file.Value.Write(ref source, OpenFlags.NonBlocking).Error;
        Check(error);
        count = source.Done;
        return error == KernelError.None ? null : (queue, ticket);
    }

    private ARef<File> Hold()
    {
        // Without this, the descriptor might be closed and given to another file between the two steps.
        bool isHeld = false;
        handle.DangerousAddRef(ref isHeld);
        Result<ARef<File>> file = table.Fget((int)handle.DangerousGetHandle());
        handle.DangerousRelease();
        Check(file.Error);
        return file.Value;
    }
}
