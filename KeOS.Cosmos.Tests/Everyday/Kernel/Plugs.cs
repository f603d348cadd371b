using System.Buffers;
using System.IO.Compression;
using KeOS.Cosmos.Core;

namespace KeOS.Cosmos.Tests.Everyday;

/// <summary>
/// What <see cref="PlugsTopic"/> needs and only the desktop has. Without them, the kernel would not link.
/// </summary>
internal static class Plugs
{
    [Plug("strlen")]
    private static nint Length(string text) => text.Length;

    [Plug("frexp")]
    private static double Split(double value, out int exponent) =>
        Math.ScaleB(value, -(exponent = Math.ILogB(value) + 1));

    /// <summary>It knows only the empty stream.</summary>
    [Plug(typeof(BrotliDecoder), nameof(BrotliDecoder.Decompress))]
    private static OperationStatus Unpack(
        ref BrotliDecoder decoder, ReadOnlySpan<byte> source, Span<byte> destination, out int consumed, out int written)
    {
        (consumed, written) = (source.Length, 0);
        return source is [6] ? OperationStatus.Done : OperationStatus.InvalidData;
    }
}
