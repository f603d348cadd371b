using KeOS.Cosmos.Core;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Network;

namespace KeOS.Cosmos.Tests.Host.Network;

/// <summary>A card whose cable is a function.</summary>
internal sealed class SimulatedCard(byte number) : NetworkCard
{
    private readonly byte[] _address = [2, 0, 0, 0, 0, number];
    private readonly byte[] _room = new byte[LongestFrame];

    public delegate void Cable(ReadOnlySpan<byte> frame);

    public override ReadOnlySpan<byte> Address => _address;

    public Queue<ArraySegment<byte>> Arrived { get; } = [];

    public required Cable OnSend { get; set; }

    public bool IsFull { get; set; }

    public override ReadOnlySpan<byte> Receive() => Arrived.TryDequeue(out ArraySegment<byte> frame) ? frame : default;

    public override Span<byte> BeginSend() => IsFull ? default : _room;

    public override void EndSend(int length) => OnSend(_room.AsSpan(0, length));

    public override void Flush()
    {
    }
}
