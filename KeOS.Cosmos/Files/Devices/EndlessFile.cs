namespace KeOS.Cosmos.Files;

/// <summary>An open <see cref="EndlessDevice"/>.</summary>
internal sealed class EndlessFile(Vnode node, OpenFlags flags, uint number) : File(node, flags)
{
    private const int RandomBatch = 256;
    private const int ZeroBatch = 1 << 16;

    public override bool MapsAsAnonymous => number == DeviceNumber.Zero;

    public override Result<long> Seek(long offset, Whence whence) => 0;

    public override Result<int> ReadAt(long offset, ref IoTarget target) => Read(ref target);

    public override Result<int> WriteAt(long offset, ref IoSource source, OpenFlags extra = default) =>
        Write(ref source);

    protected override Result<int> ReadNext(ref IoTarget target, OpenFlags flags)
    {
        if (number == DeviceNumber.Null)
            return 0;
        int before = target.Done;
        bool isGood = true;
        while (isGood && target.Remaining > 0 && !(target.Done > before && FileWaits.IsInterrupted))
            isGood = number is DeviceNumber.Zero or DeviceNumber.Full ? PutZeroes(ref target) : PutRandom(ref target);
        return isGood || target.Done > before ? target.Done - before : KernelError.BadAddress;
    }

    protected override Result<int> WriteNext(ref IoSource source, OpenFlags flags)
    {
        if (number == DeviceNumber.Full)
            return KernelError.NoSpace;
        int count = source.Remaining;
        source.Skip(count);
        return count;
    }

    private static bool PutZeroes(ref IoTarget target)
    {
        int count = Math.Min(target.Remaining, ZeroBatch);
        return target.PutZeroes(count) == count;
    }

    private static bool PutRandom(ref IoTarget target)
    {
        Span<byte> bytes = stackalloc byte[Math.Min(target.Remaining, RandomBatch)];
        Entropy.Fill(bytes);
        return target.Put(bytes) == bytes.Length;
    }
}
