using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Files;

/// <summary>
/// Moves parts of a disk's large sectors through a spare frame. To write a part is to read the sector, change it and
/// write it back, so the rest of it is as safe from a power cut as the disk keeps a sector that it is writing.
/// </summary>
internal sealed class PartialSectors(BlockDevice device)
{
    // Two threads may be writing different parts of one sector.
    private readonly RawMutex _lock = new();

    public static bool AreNoneIn(BlockRequests requests, int nativeSize)
    {
        foreach (BlockRequest request in requests)
        {
            if (!IsWhole(request, nativeSize))
                return false;
        }

        return true;
    }

    public Result Transfer(BlockOperation operation, BlockRequests requests)
    {
        if (!Frames.TryAllocateReserved(out Page spare))
            return KernelError.NoMemory;
        using var owner = Owned.FromRaw(spare);
        var buffer = new BlockSegment(spare.Address, device.NativeSectorSize);
        foreach (BlockRequest request in requests)
        {
            Result outcome = IsWhole(request, buffer.Length)
                ? device.Transfer(operation, request.Sector, request.Segments)
                : TransferThrough(buffer, operation, request);
            if (!outcome.IsOk)
                return outcome;
        }

        return Result.Ok;
    }

    private static bool IsWhole(BlockRequest request, int nativeSize)
    {
        long lowBits = request.Sector * BlockDevice.SectorSize;
        foreach (BlockSegment segment in request.Segments)
            lowBits |= (uint)segment.Length;
        return (lowBits & (nativeSize - 1)) == 0;
    }

    private Result TransferThrough(BlockSegment buffer, BlockOperation operation, BlockRequest request)
    {
        using RawMutexGuard guard = _lock.Lock();
        long position = request.Sector * BlockDevice.SectorSize;
        long end = position + ((long)request.SectorCount * BlockDevice.SectorSize);
        Span<byte> rest = default;
        for (int next = 0; position < end;)
        {
            int skip = (int)(position % buffer.Length);
            long sector = (position - skip) / BlockDevice.SectorSize;
            Span<byte> part = buffer.Bytes.Slice(skip, (int)Math.Min(buffer.Length - skip, end - position));
            position += part.Length;
            if ((operation == BlockOperation.Read || part.Length < buffer.Length)
                && device.Transfer(BlockOperation.Read, sector, [buffer]).Fails(out KernelError error))
                return error;

            for (; !part.IsEmpty; part = part[BlockDevice.SectorSize..], rest = rest[BlockDevice.SectorSize..])
            {
                if (rest.IsEmpty)
                    rest = request.Segments[next++].Bytes;
                if (operation == BlockOperation.Read)
                    part[..BlockDevice.SectorSize].CopyTo(rest);
                else
                    rest[..BlockDevice.SectorSize].CopyTo(part);
            }

            if (operation == BlockOperation.Write && device.Transfer(operation, sector, [buffer]).Fails(out error))
                return error;
        }

        return Result.Ok;
    }
}
