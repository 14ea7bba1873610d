"""The dataset of any Job."""

import xarray as xr

from fastboil.evaluation.arguments import Chunks
from fastboil.jobs.job import Job
from fastboil.sweeps.rating_dataset import Rating
from fastboil.sweeps.sweep import swept


def lazy_dataset(job: Job, chunks: "Chunks | None" = None) -> xr.Dataset:
    """Nothing is computed until it is asked for."""
    if job.kind.is_rating:
        return Rating(job, chunks).lazy()
    return swept(job, chunks)
