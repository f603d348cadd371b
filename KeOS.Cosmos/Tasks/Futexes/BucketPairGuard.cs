namespace KeOS.Cosmos.Tasks;

/// <summary>Holds the buckets of two keys, which may be one and the same.</summary>
internal readonly ref struct BucketPairGuard
{
    public BucketPairGuard(in FutexKey first, in FutexKey second)
    {
        (First, Second) = (FutexBucket.Of(first), FutexBucket.Of(second));
        (FutexBucket lower, FutexBucket upper) = First.Index < Second.Index ? (First, Second) : (Second, First);
        lower.Lock.Lock();
        if (upper != lower)
            upper.Lock.Lock();
    }

    public FutexBucket First { get; }

    public FutexBucket Second { get; }

    public void Dispose()
    {
        First.Lock.Release();
        if (Second != First)
            Second.Lock.Release();
    }
}
