using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>Reads the reports that a hub, a keyboard or a mouse sends when something has happened.</summary>
internal sealed class InterruptReader(UsbDevice device, UsbPipe pipe, DmaBuffer buffer)
{
    private const int MostFailuresInARow = 30, MillisecondsAfterFailure = 100;

    /// <summary>The length is that of the longest report.</summary>
    public static Result<InterruptReader> Open(UsbDevice device, UsbInterface used, int length)
    {
        // A device may pad its reports to a whole packet, and more than was asked for would be an error.
        UsbEndpoint endpoint = used.Find(EndpointKind.Interrupt, isIn: true)!;
        int packets = (Math.Max(length, 1) + endpoint.PacketSize - 1) / endpoint.PacketSize;
        return device.Owner.AllocateDma(packets * endpoint.PacketSize, device.Hub.Bus.AddressBits)
            .Fails(out DmaBuffer? buffer, out KernelError error)
            ? error
            : new InterruptReader(device, device.PipeTo(endpoint), buffer);
    }

    /// <summary>Waits for a report, which stays valid until the next call. It is empty if the device is gone.</summary>
    public ReadOnlySpan<byte> Read()
    {
        for (int failures = 0; !device.IsDisconnected;)
        {
            Result<int> moved = pipe.Transfer([buffer.Segment(0, buffer.Length)], TimeSpan.MaxValue);
            if (moved.TryGet(out int count))
            {
                if (count > 0)
                    return buffer.Bytes[..count];
            }
            else if (++failures < MostFailuresInARow)
            {
                // A device that has just been pulled out fails too, until its hub has noticed.
                device.Hub.Pause(MillisecondsAfterFailure);
                pipe.ClearHalt();
            }
            else
            {
                Log.Warn($"{device.Owner}: is given up, because its reports keep failing: {moved.Error.Describe()}");
                device.Disconnect();
                _ = device.Owner.StartThread("usb release", device.Owner.Release);
            }
        }

        return [];
    }
}
