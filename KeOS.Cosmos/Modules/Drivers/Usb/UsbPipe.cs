using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// The way to one endpoint. It carries one transfer at a time, or one on each stream if it has streams. Transfers fail
/// with BrokenPipe if the device stalls, NoSuchDevice if it has left, TimedOut, or IOError. After any failure the
/// controller may still use the transfer's memory, until <see cref="Cancel"/> returns.
/// </summary>
internal abstract class UsbPipe(UsbDevice device, UsbEndpoint endpoint)
{
    /// <summary>The most segments in a transfer.</summary>
    public const int MostSegments = 120;

    private const int EndpointHalt = 0;

    public UsbEndpoint Endpoint => endpoint;

    public abstract Result Start(ReadOnlySpan<BlockSegment> data, int stream = 0);

    /// <summary>Waits for a transfer, and gives the number of bytes that were moved.</summary>
    /// <param name="timeout"><see cref="TimeSpan.MaxValue"/> waits for as long as the device is there.</param>
    /// <param name="stream">The one that it was started on.</param>
    public abstract Result<int> Finish(TimeSpan timeout, int stream = 0);

    /// <summary>Ends all its transfers, and makes the controller ready for new ones.</summary>
    public abstract void Cancel();

    /// <summary>Carries out one transfer, and leaves nothing running.</summary>
    public Result<int> Transfer(ReadOnlySpan<BlockSegment> data, TimeSpan timeout)
    {
        if (Start(data).Fails(out KernelError error))
            return error;
        Result<int> moved = Finish(timeout);
        if (!moved.IsOk)
            Cancel();
        return moved;
    }

    /// <summary>Ends a stall. Both sides then start numbering their packets afresh (USB 2.0, section 9.4.5).</summary>
    public Result ClearHalt() => RestartSequence().Fails(out KernelError error)
        ? error
        : device.Command(new(UsbRequest.ForEndpoint, UsbRequest.ClearFeature, EndpointHalt, endpoint.Address));

    /// <summary>Makes the controller forget the endpoint's data toggle or sequence number.</summary>
    protected abstract Result RestartSequence();
}
