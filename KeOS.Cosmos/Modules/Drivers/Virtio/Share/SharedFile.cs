using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Drivers;

/// <summary>A regular file in a shared folder. Its pages are cached only for as long as it is open or mapped.</summary>
internal sealed class SharedFile : SharedNode
{
    private readonly Cache _pages;

    // Each is opened when it is first needed, since the host may allow only one of them.
    private uint _reader = ShareLink.NoHandle;
    private uint _writer = ShareLink.NoHandle;

    private bool _isMapped;

    /// <summary>Whether the host's time of the last change may be that of one of ours.</summary>
    private bool _hasChanged;

    public SharedFile(SharedFolder folder, uint handle, ulong number, NodeAttributes attributes)
        : base(folder, handle, number, attributes) => _pages = new Cache(this, attributes.Size);

    public override PageCache Pages => _pages;

    public override long Size => _pages.Size;

    /// <summary>Takes the handle that made it, which may read and write whatever its mode is.</summary>
    public void AdoptOpen(uint opened) => _reader = _writer = opened;

    public override bool IsStill(in NodeAttributes now) =>
        base.IsStill(now) && now.Size == Size && (_hasChanged || now.Modified == Attributes.Modified);

    public override void Renew(uint newer, in NodeAttributes now)
    {
        base.Renew(newer, now);
        _hasChanged = false;
    }

    public override void PrepareToLoseName() => _ = (OpenToRead(), OpenToWrite());

    public override Result Sync(bool dataOnly = false)
    {
        using RawMutexGuard guard = Host.Lock();
        return WriteMapped().Fails(out KernelError error) || _writer == ShareLink.NoHandle
            ? error
            : Host.Send(Host.Begin(ShareRequest.Sync, _writer).Add32(dataOnly ? 1 : 0));
    }

    public Result WriteMapped() => _isMapped ? WriteDirty(0, Size) : Result.Ok;

    protected override void Close()
    {
        if (WriteMapped().Fails(out KernelError error))
            Log.Warn($"{Folder.MountPath}: stores to a mapped file were lost: {error.Describe()}");
        Folder.Mapped.Remove(this);
        Host.Close(_reader);
        if (_writer != _reader)
            Host.Close(_writer);
        base.Close();
        _pages.Free();
    }

    private Result OpenToRead() => Host.Open(Handle, OpenFlags.ReadOnly, ref _reader);

    private Result OpenToWrite() => Host.Open(Handle, OpenFlags.WriteOnly, ref _writer);

    private void NoteChange()
    {
        _hasChanged = true;
        Attributes.Size = Size;
        Attributes.Touch(Timestamp.Now);
    }

    // Only the given range, so as not to undo what the host has written beside it.
    private Result WriteDirty(long start, long end)
    {
        List<(long Index, Page Page)> dirty = [];
        _pages.TakeDirty(dirty);
        Result outcome = Result.Ok;
        foreach ((long index, Page page) in dirty)
        {
            long first = Math.Max(start, index * Page.Size);
            long length = Math.Min(end, (index + 1) * Page.Size) - first;
            if (length > 0 && outcome.IsOk)
                outcome = WriteAll(first, page.Bytes.Slice((int)(first % Page.Size), (int)length));
            page.Release();
        }

        return outcome;
    }

    private Result WriteAll(long offset, ReadOnlySpan<byte> bytes)
    {
        NoteChange();
        for (int count; !bytes.IsEmpty; bytes = bytes[count..], offset += count)
        {
            if (Host.Send(Host.Begin(ShareRequest.Write, _writer).Add64(offset).Add32(bytes.Length).Add(bytes))
                .Fails(out KernelError error))
                return error;
            if ((count = (int)Math.Min(Host.Reply.Take32(), bytes.Length)) == 0)
                return KernelError.IOError;
        }

        return Result.Ok;
    }

    // What the host has cut off meanwhile reads as zeroes.
    private Result ReadAll(long offset, ReadOnlySpan<Page> pages)
    {
        foreach (Page page in pages)
            page.Bytes.Clear();
        int total = (int)Math.Min((long)pages.Length * Page.Size, Size - offset);
        for (int done = 0; done < total;)
        {
            int wanted = Math.Min(total - done, Host.LargestTransfer);
            if (Host.Send(Host.Begin(ShareRequest.Read, _reader).Add64(offset + done).Add32(wanted))
                .Fails(out KernelError error))
                return error;
            ReadOnlySpan<byte> rest = Host.Reply.Take(Math.Min(Host.Reply.Take32(), wanted));
            if (rest.IsEmpty)
                break;
            for (int length; !rest.IsEmpty; rest = rest[length..], done += length)
            {
                length = Math.Min(rest.Length, Page.Size - (done % Page.Size));
                rest[..length].CopyTo(pages[done / Page.Size].Bytes[(done % Page.Size)..]);
            }
        }

        return Result.Ok;
    }

    private sealed class Cache(SharedFile file, long initialSize) : PageCache(file, initialSize)
    {
        protected override long MaxSize => long.MaxValue - Page.Size;

        protected override Result Load(long firstIndex, ReadOnlySpan<Page> pages)
        {
            using RawMutexGuard guard = file.Host.Lock();
            return file.OpenToRead().Fails(out KernelError error) ? error : file.ReadAll(firstIndex * Page.Size, pages);
        }

        protected override Result<int> Store(in StagedWrite write)
        {
            using RawMutexGuard guard = file.Host.Lock();
            if (file.OpenToWrite().Fails(out KernelError error))
                return error;
            int length = Install(write, write.Length);
            Result written = file._isMapped ? file.WriteMapped() : file.WriteDirty(write.Offset, write.Offset + length);
            return written.IsOk ? length : written.Error;
        }

        protected override Result<bool> Reserve(long index, PageRef page)
        {
            using RawMutexGuard guard = file.Host.Lock();
            if (file.OpenToWrite().Fails(out KernelError error))
                return error;
            if (!Holds(index, page))
                return false;
            if (!file._isMapped)
                file.Folder.Mapped.Add(file);
            file._isMapped = true;
            SetDirty(index);
            return true;
        }

        protected override Result Resize(long size)
        {
            using RawMutexGuard guard = file.Host.Lock();
            if (file.Set(default, size).Fails(out KernelError error))
                return error;
            SetSize(size);
            file.NoteChange();

            // The host has cleared the rest of the last page itself.
            return file._isMapped ? Result.Ok : file.WriteDirty(0, 0);
        }

        protected override Result<(bool IsHole, long End)> ExtentAt(long offset) => (false, long.MaxValue);
    }
}
