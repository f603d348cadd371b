using KeOS.Cosmos.Files;
using KeOS.Cosmos.Library;

namespace KeOS.Cosmos.Runtime;

/// <summary>zlib, behind <c>DeflateStream</c>, <c>ZLibStream</c>, <c>GZipStream</c> and <c>ZipArchive</c>.</summary>
internal static unsafe class CompressionPlugs
{
    [Plug("CompressionNative_DeflateInit2_")]
    private static ZlibStatus StartDeflating(
        Transfer* transfer, int level, int method, int windowBits, int memoryLevel, int strategy) =>
        transfer->Become(new Compressor(level, windowBits, strategy));

    [Plug("CompressionNative_InflateInit2_")]
    [Plug("CompressionNative_InflateReset2_")]
    private static ZlibStatus StartInflating(Transfer* transfer, int windowBits) =>
        transfer->Become(new Decompressor(windowBits));

    [Plug("CompressionNative_DeflateEnd")]
    [Plug("CompressionNative_InflateEnd")]
    private static ZlibStatus End(Transfer* transfer) => transfer->Become(null);

    [Plug("CompressionNative_Deflate")]
    private static ZlibStatus Deflate(Transfer* transfer, ZlibFlush flush)
    {
        var input = new ReadOnlySpan<byte>(transfer->Input, transfer->InputLeft);
        var output = new Span<byte>(transfer->Output, transfer->OutputLeft);
        ZlibStatus status = NativeHandle.Target<Compressor>(transfer->State).Run(ref input, ref output, flush);
        transfer->Leave(input.Length, output.Length);
        return status;
    }

    [Plug("CompressionNative_Inflate")]
    private static ZlibStatus Inflate(Transfer* transfer, ZlibFlush flush)
    {
        var input = new ReadOnlySpan<byte>(transfer->Input, transfer->InputLeft);
        var output = new Span<byte>(transfer->Output, transfer->OutputLeft);
        ZlibStatus status = NativeHandle.Target<Decompressor>(transfer->State).Run(ref input, ref output);
        transfer->Leave(input.Length, output.Length);
        return status;
    }

    [Plug("CompressionNative_Crc32")]
    private static uint Checksum(uint checksum, byte* data, int length) =>
        Crc32.Of(new ReadOnlySpan<byte>(data, length), checksum);

    /// <summary>The class library's ZStream.</summary>
    private struct Transfer
    {
        public byte* Input, Output, Message;
        public nint State;
        public int InputLeft, OutputLeft;

        public ZlibStatus Become(object? state)
        {
            NativeHandle.Free(State);
            State = state is null ? 0 : NativeHandle.For(state);
            return ZlibStatus.Ok;
        }

        public void Leave(int input, int output)
        {
            Input += InputLeft - input;
            Output += OutputLeft - output;
            (InputLeft, OutputLeft) = (input, output);
        }
    }
}
